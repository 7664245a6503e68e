AllCops:
  # The oldest Ruby that may load the drop-in, which must parse even where it turns itself off.
  TargetRubyVersion: 2.3
  NewCops: disable
  SuggestExtensions: false
  Include:
    - internal/setup/dropin/*.rb

# As in Chef's own code.
Style/StringLiterals:
  EnforcedStyle: double_quotes
Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes
Layout/LineLength:
  Max: 130

# Chef evaluates the drop-in inside Chef::Config, so its module needs the leading colons.
Style/ClassAndModuleChildren:
  Enabled: false
# Each file opens the same module; its classes are documented.
Style/Documentation:
  AllowedConstants: [RunlogDropIn]
Style/ZeroLengthPredicate:
  Enabled: false # a Range and a File have a size, but no empty?

Metrics/AbcSize:
  Max: 32
Metrics/ClassLength:
  Max: 130
Metrics/CyclomaticComplexity:
  Max: 11
Metrics/MethodLength:
  Max: 14
Metrics/PerceivedComplexity:
  Max: 11
