# frozen_string_literal: true

module ::RunlogDropIn
  # The values that came from an encrypted data bag, or from under a secret's key
  # in a plain one.
  class Secrets
    KEY = /
      pass(word|wd|phrase|code) | secret | token | authtok | credential | cookie | community |
      (api|private|priv|access|license|auth|shared|master|signing|encryption)[^a-z]?key |
      (?<![a-z])(pass|pw|pwd|psk|rootpw|bindpw)s?(?![a-z])
    /x.freeze
    # These tell about a secret, and are none.
    ABOUT = /(\A|[^a-z])(file|path|dir|name|user|username|host|port|url|length|type)s?\z/.freeze
    MIN_SIZE = 3

    # Whether a name says that its value is a secret.
    def self.key?(name)
      KEY.match?(words(name))
    end

    def self.words(name)
      RunlogDropIn.text(name).gsub(/([a-z])([A-Z])/, '\1_\2').downcase
    end

    def initialize
      @values = {}
    end

    def values
      @values.keys
    end

    def decrypted(key, value)
      collect(value, true, nil) unless key.to_s == "id"
    end

    def loaded(data)
      data.each { |key, value| collect(value, Secrets.key?(key), key) unless key == "id" || encrypted?(value) }
    end

    private

    def encrypted?(value)
      value.is_a?(Hash) && value.key?("encrypted_data")
    end

    # key is the nearest one above value, or nil in an encrypted item.
    def collect(value, secret, key)
      case value
      when Hash then value.each { |name, inner| collect(inner, secret || Secrets.key?(name), key && name) }
      when Array then value.each { |inner| collect(inner, secret, key) }
      when String, Numeric then add(value) if secret && !(key && ABOUT.match?(Secrets.words(key)))
      end
    end

    def add(value)
      text = RunlogDropIn.text(value).strip
      @values[text] = true if text.size >= MIN_SIZE
    end
  end
end
