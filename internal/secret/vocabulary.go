package secret

import (
	"strings"
	"sync"
)

// role is what a word does in a name. A word can have several.
type role uint16

const (
	passwordWord  role = 1 << iota // password
	tokenWord                      // secret, token
	keyWord                        // key, cookie: secret or not by the word before
	hintWord                       // auth, salt: secret only by the value
	ambiguousWord                  // pass, community: means something else in the middle of a name
	ownerWord                      // api in api_key, db in dbpass
	publicWord                     // public in public_key, proxy in proxy_pass
	switchWord                     // use in use_password, max in MAX_PASS
	carrierWord                    // hash in password_hash, prod in password_prod
	settingWord                    // file in password_file
	holderWord                     // username in credentials.username
	stopWord                       // the: the text is prose
)

var wordsByRole = []struct {
	role  role
	words string
}{
	{passwordWord, `password passwd passphrase passcode passwort pwd pass pw psk pword authtok requirepass masterauth
		community rocommunity rwcommunity trapcommunity communities`},
	{tokenWord, `secret token credential cred apikey privkey authorization bearer setcookie`},
	{keyWord, `key cookie`},
	{hintWord, `auth encrypt salt pepper pin jwt hmac webhook`},
	{ambiguousWord, `pass pw pwd psk community communities cred authorization bearer key cookie auth encrypt salt pepper pin
		jwt hmac webhook`},
	{ownerWord, `access account activation admin api app application auth authentication bind client consumer crypt db
		decryption deploy dest dn encryption enrollment erlang ftp gossip hmac http integration jwt key ldap licence license
		login magic mail master my mysql new old pg preshared priv privacy private proxy recovery redis registration repl root
		secret security service session shared signing smtp sql src ssh store subscription trust tsig unseal user validation
		vault wep wpa write`},
	{publicWord, `public pub authorized registry reg primary foreign unique sort partition cache index hot apt gpg pgp repo
		topology time trusted request control label tag row column shard group hash map message idempotency lookup
		fastcgi uwsgi scgi grpc memcached one two first second single multi fsck by bgp ext large csrf next page initial`},
	{switchWord, `use uses require requires required allow permit enable disable ask prompt has is no show hide force
		generate manage ignore skip check verify max min num buflen store save remember empty send`},
	{carrierWord, `hash hashed base data content contents value string str text plain plaintext clear cleartext crypt crypted
		enc encrypted encoded b hex pem md sha prod production live stage staging dev development test testing qa uat
		admin root old new current previous default primary secondary master replica ro rw confirm confirmation again`},
	{settingWord, `file files filename path paths dir directory folder location url uri endpoint map maps table column field
		attribute attr param parameter header prefix suffix format pattern regex regexp type types kind method methods mode
		scheme algorithm algorithms algo alg cipher ciphers encryption encoder encoding authentication auth policy policies
		length len size bits min max minimum maximum count limit rounds iterations cost age days ttl timeout lifetime life
		expiry expire expires expiration interval period time duration validity history retries attempts complexity
		quality strength rotation enabled enable disabled required optional provider backend driver plugin engine source
		class command cmd program script helper chat prompt label description comment hint message version release arch
		status epoch public pub checksum fingerprint ref env var variable bag item port region domain realm issuer audience
		scope scopes usage exchange management mgmt buffer cache store reset change sync check validation warn warning
		options opts flags shell home gecos uid gid id ids name names arn alias level stdin fd lockout separator`},
	{holderWord, `username user login email owner group host hostname server address database schema bucket account`},
	{stopWord, `a an the is are was were be been to of for in on at by with from that this it its and or not no if when must
		should will can may has have your you as which option options flag argument parameter switch instead`},
}

// vocabulary is built on first use, to keep start-up free of it.
var vocabulary = sync.OnceValue(func() map[string]role {
	roles := make(map[string]role, 512)
	for _, list := range wordsByRole {
		for word := range strings.FieldsSeq(list.words) {
			roles[word] |= list.role
		}
	}
	return roles
})

const secretWord = passwordWord | tokenWord | keyWord | hintWord

func roleOf(word string) role { return lookUp(vocabulary(), word) }

func (r role) is(other role) bool { return r&other != 0 }

// secretRole also knows plurals, and words that are run together: PGPASSWORD, dbpass.
func secretRole(word string) (r role, plural bool) {
	if r = roleOf(word); r.is(secretWord) || len(word) < 4 {
		return r, oneOf(word, "communities")
	}
	if endsInOneOf(word, "s") && !endsInOneOf(word, "ss") {
		word, plural = word[:len(word)-1], true
		if singular := roleOf(word); singular.is(secretWord) {
			return singular, true
		}
	}
	ownedBy := func(suffix string) bool {
		return endsInOneOf(word, suffix) && roleOf(word[:len(word)-len(suffix)]).is(ownerWord)
	}
	switch {
	case oneOf(word, "nopasswd", "nopassword", "oldpwd", "getpwd", "chpasswd", "htpasswd", "gpasswd", "smbpasswd", "mkpasswd",
		"ldappasswd", "slappasswd", "saslpasswd", "vncpasswd", "kpasswd", "proxypass", "sshpass", "servertoken"):
	case endsInOneOf(word, "password", "passwd", "passphrase", "pwd"), ownedBy("pass"), ownedBy("pw"),
		endsInOneOf(word, "storepass", "keypass"):
		return passwordWord, plural
	case endsInOneOf(word, "secret", "token", "credential", "apikey", "accesskey"), ownedBy("key"):
		return tokenWord, plural
	}
	return r, false
}
