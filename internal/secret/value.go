package secret

import "strings"

// holdsSecret reports whether a value under a name of class c is a secret, and
// not a switch, a reference to one, or the public half of a key.
func holdsSecret(c class, value string) bool {
	value = strings.TrimSpace(value)
	switch {
	case c == plain, value == "", value == Mask:
		return false
	case c == decreed, c >= keyLike && isNoise(value):
		return true
	case isSwitch(value), isReference(value), isPath(value), isBGPCommunity(value):
		return false
	case c == password:
		return true
	case isURL(value):
		return endsInToken(value)
	case isQuantity(value), isPublicKey(value), isRegistryKey(value), isVariables(value):
		return false
	case c == keyLike:
		return true
	case has(value, isBlank), isSettingName(value), isKeyID(value):
		return false
	}
	if c >= login && isLogin(value) {
		return true
	}
	l := lookOf(value)
	return l == generated || c == unsure && l == phrase && (has(value, isDigit) && !isAlgorithm(value) || speaksOfSecret(value))
}

func isSwitch(v string) bool {
	return oneOf(v, "true", "false", "yes", "no", "on", "off", "0", "1", "-1", "null", "nil", "none", "undef", "undefined", "~",
		"enabled", "disabled", "required", "optional", "$true", "$false", "$null", "*", "!", "!!", "...", "[]", "{}",
		"*sensitive value suppressed*")
}

// isReference reports whether v stands for a value that is fetched from elsewhere.
func isReference(v string) bool {
	if name, ok := strings.CutPrefix(v, "$"); ok && name != "" && all(name, isName) {
		isShouted := !has(name, isLower) && (lookOf(name) != generated || classify(name, "") != plain)
		return len(name) == 1 || isShouted && !isDigit(name[0]) || classifyDotted(name) != plain
	}
	inside := func(open, shut string) bool { return strings.HasPrefix(v, open) && strings.HasSuffix(v, shut) }
	return startsWithOneOf(v, "node[", "ENV[", "new_resource.", "data_bag_item(", "File.", "<%", "#<Chef::", "!vault", "!secret ", "$env:") ||
		(inside("${", "}") || inside("#{", "}") || inside("{{", "}") || inside("%{", "}")) && !hasDefault(v) ||
		inside("$(", ")") || inside("`", "`") || inside("%(", ")s") || v == "%s" ||
		(inside("<", ">") || inside("%", "%") || inside("@", "@") || inside("[", "]")) && isLabel(v[1:max(len(v)-1, 1)])
}

// hasDefault matches ${PASSWORD:-x}.
func hasDefault(v string) bool {
	_, fallback, found := strings.Cut(v, ":-")
	return found && fallback != "}" && !strings.HasPrefix(fallback, "$")
}

// isLabel matches what stands between the brackets of a placeholder.
func isLabel(v string) bool {
	return v != "" && !has(v, isDigit) && !has(v, isQuote) && lookOf(v) != generated
}

// isCode matches an expression where a literal would have quotes: params[:password],
// getpass(), self.token, @secret.
func isCode(v string) bool {
	start := skip(v, 0, func(c byte) bool { return c == '$' || c == '@' || c == '&' || c == '*' })
	end := skip(v, start, func(c byte) bool { return isName(c) || c == ':' || c == '>' })
	name := v[start:end]
	switch {
	case name == "" || lookOf(name) == generated:
		return false
	case end < len(v):
		return isIn("([{", v[end]) && (end+1 == len(v) || strings.ContainsAny(v[end:], ")]}'\"") || strings.HasSuffix(v, ","))
	}
	return (start > 0 || strings.ContainsAny(name, ".>")) && !has(name, isDigit) && classifyDotted(name) != plain
}

// isVariables matches $host$uri.
func isVariables(v string) bool {
	return startsWithOneOf(v, "$(", "${") || v[0] == '$' && !has(v, isDigit) && lookOf(strings.ReplaceAll(v, "$", "-")) != generated
}

// isQuantity matches 3000, 1.5 and 30s, but no long number.
func isQuantity(v string) bool {
	digits := skip(v, 0, func(c byte) bool { return isDigit(c) || c == '.' })
	return digits > 0 && digits < 8 && oneOf(v[digits:], "", "ms", "s", "m", "h", "d", "k", "g", "kb", "mb", "gb", "%")
}

func isAlgorithm(v string) bool {
	return endsInOneOf(v, "md5", "sha1", "sha-1", "256", "384", "512", "25519", "2048", "4096", "base64", "utf8", "utf-8", "x509")
}

// isBGPCommunity matches 65000:100.
func isBGPCommunity(v string) bool {
	as, tag, found := strings.Cut(v, ":")
	return found && as != "" && tag != "" && all(as, isDigit) && all(tag, isDigit)
}

// isKeyID matches the id or the fingerprint of an OpenPGP key.
func isKeyID(v string) bool {
	v = strings.TrimPrefix(v, "0x")
	return (len(v) == 8 || len(v) == 16 || len(v) == 40) && all(v, func(c byte) bool { return isDigit(c) || 'A' <= c && c <= 'F' })
}

// isPath asks for more than a leading slash, which one base64 key in 64 has.
func isPath(v string) bool {
	if len(v) > 4096 || strings.ContainsAny(v, "\n=") {
		return false
	}
	if table, rest, found := strings.Cut(v, ":/"); found && len(table) > 2 && all(table, isLower) && !strings.HasPrefix(rest, "/") {
		v = v[len(table)+1:] // hash:/etc/postfix/sasl_passwd
	}
	return startsWithOneOf(v, "/etc/", "/var/", "/usr/", "/opt/", "/srv/", "/run/", "/home/", "/root/", "/tmp/",
		"/bin/", "/sbin/", "/lib/", "/path/", "/mnt/", "/dev/", "/data/", "/hab/", "/Users/", "/Library/", "~/", "./", "../") ||
		len(v) > 3 && isLetter(v[0]) && v[1] == ':' && (v[2] == '\\' || v[2] == '/') ||
		endsInOneOf(v, ".pem", ".key", ".crt", ".pub", ".gpg", ".asc", ".p12", ".pfx", ".jks", ".keytab", ".txt", ".json") ||
		len(v) > 1 && v[0] == '/' && strings.Count(v, "/") > 1 && !has(v, isUpper) && lookOf(v) != generated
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

// isURL reports whether v says where something is. A password or a token inside
// the URL is masked by its shape.
func isURL(v string) bool {
	return startsWithOneOf(v, "file://", "http://", "https://", "hkp://", "hkps://")
}

// endsInToken reports whether the last part of a URL's path looks generated.
func endsInToken(url string) bool {
	last := url[strings.LastIndexByte(url, '/')+1:]
	return strings.Count(url, "/") > 2 && len(last) >= 12 && !strings.ContainsAny(last, ".?") && lookOf(last) == generated && !isKeyID(last)
}

// isLogin matches user:password, and not host:port.
func isLogin(v string) bool {
	user, rest, _ := strings.Cut(v, ":")
	return user != "" && all(user, isName) && len(rest) > 3 && !isDigit(rest[0]) && !strings.ContainsAny(rest, ":/") && !isReference(rest)
}

// isSettingName matches a sysctl's key, a host or a label: net.ipv4.ip_forward, k8s.io/zone.
func isSettingName(v string) bool {
	first, _, dotted := strings.Cut(v, ".")
	return dotted && first != "" && isLower(first[0]) && lookOf(first) != generated &&
		all(v, func(c byte) bool { return isName(c) && !isUpper(c) || c == '/' })
}
