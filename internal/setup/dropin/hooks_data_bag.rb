# frozen_string_literal: true

module ::RunlogDropIn
  # Sees data bag items being loaded, read and decrypted.
  class DataBagHooks < Hook
    def reads
      loads("data_bags") { |run, bag, data, whole| run.data_bags.loaded(bag, data, whole: whole) }
      plain_reads
      after("data_bags", Chef::EncryptedDataBagItem, :[]) do |run, object, (key), value|
        run.data_bags.decrypted(object.instance_variable_get(:@enc_hash), key, value)
      end
    end

    def secrets
      loads("secrets") { |run, _, data| run.secrets.loaded(data) }
      after("secrets", Chef::EncryptedDataBagItem, :[]) { |run, _, (key), value| run.secrets.decrypted(key, value) }
    end

    private

    def plain_reads
      # Chef 16 delegates to the item's hash by name, and 18 through method_missing.
      item = Chef::DataBagItem
      delegated = present(item, Hash.instance_methods(false) - %i[inspect to_s hash eql? ==])
      before("data_bags", item, *delegated) do |run, object, (key), name|
        run.data_bags.asked(data(object), name, key) unless decrypting?
      end
      before("data_bags", item, :method_missing) do |run, object, (name, key)|
        run.data_bags.asked(data(object), name, key) unless decrypting?
      end
      before("data_bags", item, :raw_data) { |run, object| run.data_bags.asked(data(object), nil, nil) unless loading? }
    end

    def loads(hook)
      after(hook, Chef::DataBagItem.singleton_class, :load) { |run, _, (bag), item| yield run, bag, data(item), false }
      after(hook, Chef::Search::Query, :call_rest_service) do |run, _, (bag), response|
        response["rows"].grep(Chef::DataBagItem) { |item| yield run, bag, data(item), false }
      end
      # In legacy mode this returns the items themselves, as hashes whose reads we cannot see.
      after(hook, Chef::DataBag.singleton_class, :load) do |run, _, (bag), items|
        items.values.grep(Hash) { |data| yield run, bag, data, true } if run.callers.site
      end
    end

    def data(item)
      item.instance_variable_get(:@raw_data)
    end

    # data_bag_item looks at the item to see whether it is encrypted, and then inspects it for its debug log.
    def loading?
      called_from?("dsl/data_query.rb")
    end

    def decrypting?
      called_from?("encrypted_data_bag_item.rb")
    end

    def called_from?(file)
      between = [__FILE__, "#{Callers.chef}data_bag_item.rb"]
      (caller_locations(1, 16).map(&:path) - between).first == Callers.chef + file
    end
  end
end
