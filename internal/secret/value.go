package secret

import "strings"

// holdsSecret reports whether a value under a name of class c is a secret, and
// not a switch, a reference to one, or the public half of a key.
func holdsSecret(c class, value string) bool {
	value = strings.TrimSpace(value)
	switch {
	case c == plain, value == "", value == Mask, isSwitch(value), isReference(value), isPath(value):
		return false
	case c == password:
		return true
	case isPublicKey(value), isRegistryKey(value), isKeyURL(value):
		return false
	case c == bareKey:
		return !isSettingName(value)
	}
	return true
}

func isSwitch(v string) bool {
	return oneOf(v, "true", "false", "yes", "no", "on", "off", "null", "nil", "none", "enabled", "disabled",
		"required", "optional", "$true", "$false", "$null", "*sensitive value suppressed*")
}

// isReference reports whether v is code that fetches the value from elsewhere.
func isReference(v string) bool {
	if len(v) > 1 && v[0] == '$' && all(v[1:], func(c byte) bool { return isUpper(c) || c == '_' }) {
		return true
	}
	return startsWithOneOf(v, "node[", "ENV[", "new_resource.", "data_bag_item(", "File.", "<%") ||
		startsWithOneOf(v, "${", "#{", "{{") && strings.HasSuffix(v, "}") && !strings.Contains(v, ":-") ||
		strings.HasPrefix(v, "$(") && strings.HasSuffix(v, ")")
}

// isPath asks for more than a leading slash, which one base64 key in 64 has.
func isPath(v string) bool {
	if len(v) > 4096 || strings.ContainsAny(v, "\n=") {
		return false
	}
	return startsWithOneOf(v, "/etc/", "/var/", "/usr/", "/opt/", "/srv/", "/run/", "/home/", "/root/", "/tmp/",
		"/mnt/", "/dev/", "/data/", "/hab/", "/Users/", "/Library/", "~/", "./", "../") ||
		len(v) > 3 && isLetter(v[0]) && v[1] == ':' && (v[2] == '\\' || v[2] == '/') ||
		endsInOneOf(v, ".pem", ".key", ".crt", ".pub", ".gpg", ".asc", ".p12", ".pfx", ".jks", ".keytab")
}

func isPublicKey(v string) bool {
	if strings.HasPrefix(v, "-----BEGIN ") {
		return !strings.Contains(v, "PRIVATE") && (strings.Contains(v, "PUBLIC KEY") || strings.Contains(v, "CERTIFICATE"))
	}
	return startsWithOneOf(v, "ssh-rsa ", "ssh-dss ", "ssh-ed25519 ", "ecdsa-sha2-", "sk-ssh-", "sk-ecdsa-",
		"AAAAB3NzaC1", "AAAAC3NzaC1", "AAAAE2VjZHNh")
}

func isRegistryKey(v string) bool {
	hive, _, ok := strings.Cut(v, `\`)
	hive = strings.TrimSuffix(hive, ":")
	return ok && (oneOf(hive, "HKLM", "HKCU", "HKCR", "HKCC", "HKU") || strings.HasPrefix(strings.ToUpper(hive), "HKEY_"))
}

// isKeyURL reports whether v says where a key is published. A password inside
// the URL is masked by its shape.
func isKeyURL(v string) bool {
	return strings.HasPrefix(v, "file://") ||
		startsWithOneOf(v, "http://", "https://") && (strings.Contains(strings.ToLower(v), "gpg") || endsInOneOf(v, "key", "keys"))
}

// isSettingName matches the key of a sysctl resource: "net.ipv4.ip_forward".
func isSettingName(v string) bool {
	first, _, dotted := strings.Cut(v, ".")
	return dotted && all(first, isLower) && all(v, func(c byte) bool { return isName(c) && !isUpper(c) })
}
