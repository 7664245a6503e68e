package secret

// pgpassShape is the row that no word or file's name has to announce.
const pgpassShape = 0

// shapes is the table of secrets that no assignment to a secret's name gives away.
// The type shape explains the columns. Each row has a line in testdata/secrets.txt,
// or in testdata/harmless.txt.
var shapes = []shape{
	// Files that are all credentials.
	pgpassShape: {pattern: `^[-+]?[\w.*/-]+:(?:\*|\d{4,5}):[\w.*-]+:[\w.@-]*[g-zG-Z_*][\w.@-]*:((?:[^:\\]|\\.)+)$`},
	{files: "*pgpass*", pattern: `^(?:(?:[^:\\]|\\.)*:){4}(.+)`},
	{files: "*htpasswd* passwd.txt *.secrets *.passwd *.pwd *passwords passwd passwd- *_passwd *-passwd *pwfile* *shadow shadow* users *.users *.auth",
		pattern: `^[^\s:=]+:([^\s:]{3,})(?::|$)`},
	{files: "*htdigest*", pattern: `^[^:]+:[^:]*:(\S+)$`},
	{files: "*sasl_passw* *sasl-passw* *relay_passw* *smtp_auth*", pattern: `^\S+ [^\s:]+:(.+)`},
	{files: "passwd.client *passwd-s3fs", pattern: `^[^:]+:(?:[^:]*:)?(.+)`},
	{files: "smbpasswd", pattern: `^[^:]+:\d+:(\w+):(\w+):`},
	{files: "userlist.txt userlist", pattern: `^"[^"]*" ("(?:[^"]|"")*")`},
	{files: "chap-secrets pap-secrets", pattern: `^ARG ARG SECRET`},
	{files: "*ntp*.keys chrony.keys keys", pattern: `^\d+ (?:[\w-]+ )?(?:HEX:|ASCII:)?(\S+)`},
	{files: "*netrc", pattern: `(?:^|\s)(?:password|account) SECRET`},
	{files: "jmxremote.password", pattern: `^\S+ (\S+)$`},
	{files: "ldap.secret *.secret *.pass *.pw *.password .erlang.cookie .vault_pass* .vault-pass*", pattern: `^([^\s:=]+=*)$`},
	{files: "client.keys", pattern: `^\d+ \S+ \S+ (\S+)`},
	{files: "secrets", pattern: `^\S*/\S* ARG SECRET$`},
	{files: "passwd *_auth *.auth", pattern: `^\S+\.\S+ [^\s:]+:(\S+)$`},
	{files: "*realm.properties *users.properties", pattern: `^[^\s=:]+\s*[=:]\s*([^\s,]+)`},
	{files: "authkeys", pattern: `^\d+ (?:sha1|md5) (\S+)`},
	{files: "*radius*.conf server", pattern: `^[\w-]*[.:][\w.:-]+ ([^\s=]\S*)(?: \d+)?$`},
	{files: "*curlrc turnserver.conf", pattern: `^(?:proxy-)?user\s*=\s*"?[^\s:]+:([^\s"]+)`},
	{files: "3proxy.cfg", pattern: `:(?:CL|CR|NT):([^\s"]+)`},
	{files: "*.psk psk.txt", pattern: `^(?:\S+[\s:]+)?(\S+)$`},
	{words: "587 465 2525", pattern: `^\S*\.[a-z]+\]?:(?:587|465|2525) [^\s:]+:(\S+)$`},
	{words: "login", pattern: `\blogin ARG password SECRET`},

	// Directives of daemons.
	{words: "rocommunity rwcommunity rocommunity6 rwcommunity6 trapcommunity", pattern: `(?i)^[#\s]*(?:r[ow]|trap)community6? SECRET`},
	{words: "authcommunity", pattern: `(?i)^authcommunity \S+ SECRET`},
	{words: "com2sec com2sec6", pattern: `^#?com2sec6? (?:-Cn \S+ )?\S+ \S+ SECRET$`},
	{words: "trapsink trap2sink informsink", pattern: `^(?:trap2?|inform)sink \S+ SECRET`},
	{words: "createuser", pattern: `^#?createUser (?:-e \S+ )?\S+ (?i:MD5|SHA\S*) SECRET(?: (?i:DES|AES\S*)(?: SECRET)?)?`},
	{words: "proxy", pattern: `^proxy (?:\S+ )*-v ?(?:1|2c) -c SECRET`},
	{words: "snmp-server", pattern: `^snmp-server (?:community|host \S+ (?:traps )?version \w+) SECRET`},
	{words: "stats", pattern: `\bstats auth [^\s:]+:([^\s"]+)`},
	{words: "insecure-password", pattern: `\binsecure-password SECRET`},
	{words: "sentinel", pattern: `^sentinel (?:auth-pass \S+|sentinel-pass) SECRET`},
	{words: "user setuser", pattern: `(?i:^user|\bsetuser) \S+ (?:[^\s>#]\S* )*['"]?(?:>([^\s'"]+)|#(\w{64}))(?: >(\S+))?`},
	{words: "psk eap xauth ntlm", pattern: `: (?:PSK|EAP|XAUTH|NTLM) SECRET`},
	{words: "sha1 sha256 sha512 md5 aes128 aes256 aes128cmac", pattern: `^\d+ (?:SHA\d+|MD5|AES\w+) (?:HEX:|ASCII:)?(\S+)$`},
	{words: "neighbor username enable", pattern: `^(?:neighbor \S+|username .*|enable) (?:password|secret) (?:\d )?SECRET$`},
	{words: "message-digest-key authentication-key key-string",
		pattern: `\b(?:message-digest-key \d+ md5|authentication-key(?: \d+ md5)?|key-string) (?:\d )?SECRET`},
	{words: "tacacs-server radius-server isakmp", pattern: `^(?:(?:tacacs|radius)-server|crypto isakmp) (?:.* )?key (?:\d )?SECRET`},
	{words: "cleartext-password nt-password", pattern: `-Password\s*:?==?\s*SECRET`},
	{words: "incominguser outgoinguser", pattern: `(?i)^(?:incoming|outgoing)user \S+ SECRET`},
	{words: "monitor", pattern: `^MONITOR \S+@\S+ \d+ \S+ SECRET`},
	{words: "allow", pattern: `^allow [a-zA-Z][\w-]*:("[^"]+"|[^\s:/]*[g-zG-Z][^\s:/]*)(?: read-?only)?$`},
	{words: "login", pattern: `^cache_peer .*\blogin=[^\s:]+:(\S+)`},
	{words: "cachemgr_passwd", pattern: `^cachemgr_passwd SECRET`},
	{words: "authinfo", pattern: `"P:([^"]+)"`},
	{words: "poll", pattern: `^poll .*\bpass(?:word)? SECRET`},
	{words: "password_pbkdf2", pattern: `\bpassword_pbkdf2 \S+ SECRET`},
	{words: "rootpw", pattern: `^rootpw (?:--\w+ )+SECRET`},
	{words: "password", pattern: `\b[\w.-]+/[\w./-]+ password ([^\s"']+)`},
	{words: "user", pattern: `^user \S+ password SECRET groups `},
	{words: "tcp-check", pattern: `\bsend "?AUTH\\? ([^\s\\"]+)`},
	{words: "sqlconnectinfo", pattern: `^SQLConnectInfo \S+ \S+ SECRET`},
	{words: "authentication", pattern: `^(?:(?:standby|vrrp) \d+ )?authentication (?:text|string) SECRET`},
	{words: "usmuser", pattern: ` \.1\.3[\d.]* (0x\w{16,})`},
	{words: "required", pattern: `\buser_\w+=("[^"]*")`},
	{files: "resource.cfg", pattern: `^\$USER\d+\$=(.+)`},
	{words: "basicauth", pattern: `^BasicAuth \S+ SECRET`},
	{words: "ommysql ompgsql", pattern: `:om(?:my|pg)sql:(?:[^,]*,){3}([^\s;]+)`},
	{words: "cookie", pattern: `\{cookie,\s*'?([\w-]+)`},
	{words: "value", pattern: `(?i)\bvalue=("[^"]*") (?:name|key)="[^"]*(?:password|passwd|secret|token|api_?key)"`},
	{words: "setcookie", pattern: `-setcookie SECRET`},
	{words: "register", pattern: `^register\s*=>\s*[^\s:]+:([^\s@]+)@`},

	// HTTP.
	{words: "authorization proxy-authorization http_authorization",
		pattern: `(?i)authorization\\?["']?\]?(?:\s*(?:=>|[:=,])\s*| )\\?["']?` + schemes + ` ([\w.~+/=:-]+)`},
	{words: "authorization proxy-authorization http_authorization", harmless: true,
		pattern: `(?i)authorization\W+` + schemes + `\b.*`},
	{words: "bearer", pattern: `\bBearer ([\w.~+/-]*\d[\w.~+/=-]*)`},
	{words: "cookie set-cookie", pattern: `\bCookie:\s*[\w.-]+=([^\s;"']+)`},
	{words: "sig signature x-amz-signature x-goog-signature code", pattern: `(?i)[?&](?:sig|(?:x-\w+-)?signature|code)=([\w%+/=-]{12,})`},

	// Connection strings and webhooks.
	{words: "static", pattern: `password_maps\s*=\s*static:[^\s:]+:(\S+)`},
	{words: "thin oci", pattern: `:(?:thin|oci):[\w$#]+/("[^"]+"|[^\s@]+)@`},
	{words: "tcp unix tcp4 tcp6", pattern: `[\w.-]+:([^\s"'/]\S*)@(?:tcp[46]?|unix)\(`},
	{words: "hooks.slack.com", pattern: `hooks\.slack\.com/(?:services|workflows|triggers)/(?:\w+/){1,3}([\w-]+)`},
	{words: "webhooks", pattern: `/api/(?:v\d+/)?webhooks/\d+/([\w-]+)`},
	{words: "incomingwebhook", pattern: `/IncomingWebhook/([\w/-]+)`},
	{words: "hooks webhook webhooks", pattern: `://\S+/(?:web)?hooks?/(?:catch/\d+/([\w/]+)|(?:\d+/)?([\w-]*\d[\w-]{11,}[\w/-]*|[\w-]{11,}\d[\w/-]*))`},
	{words: "api.telegram.org", pattern: `api\.telegram\.org/bot\d+:([\w-]+)`},
	{words: "hc-ping.com nosnch.in", pattern: `(?:hc-ping\.com|nosnch\.in)/([\w-]{8,})`},
	{words: "events.pagerduty.com", pattern: `pagerduty\.com/integration/(\w+)`},
	{words: "maker.ifttt.com", pattern: `/with/key/([\w-]+)`},

	{words: "1521", pattern: `\w/([^\s/@"']+)@(?://)?[\w.-]+:1521\b`},

	// Code.
	{words: "mysqli_connect mysql_connect mysqli pdo ldap_bind",
		pattern: `(?:connect|new \\?(?:mysqli|PDO)|ldap_bind)\s*\(\s*(?:ARG\s*,\s*){2}(` + quotedWord + `)`},
	{words: "or", pattern: `(?i)(?:password|passwd|secret|token)\w*\s*=\s*\S+[)\]] or (` + quotedWord + `)`},
	{words: "env", pattern: `(?i)(?:password|passwd|secret|token)\w*['"]\]\s*\|\|\s*(` + quotedWord + `)`},

	// SQL.
	{words: "identified", pattern: `(?i)\bidentified (?:(?:with|via) \S+ )?(?:by|as|using) (?:(?:password|values)\s*\(?\s*)?(` + quotedWord + `)`},
	{words: "identified", pattern: `(?i)\b(?:create|alter) user \S+ identified by ([^\s"';\\]+)(?:;|["']?$| default| account)`},
	{words: "db.auth db.changeuserpassword", pattern: `db\.\w+\(\s*ARG\s*,\s*(` + quotedWord + `)`},
	{words: "password", pattern: `(?i)\bset password (?:for \S+\s*)?=\s*(?:password\s*\(\s*)?SECRET`},
	{words: "password", pattern: `\b(?:PASSWORD|password)\s*\(\s*('[^']*')\s*\)`},

	// Commands for users.
	{words: "chpasswd", pattern: `[\w.$}-]+:(.+?)(?:\\n)?["']?\s*\|\s*(?:sudo )?\S*chpasswd|chpasswd.*<<<\s*["']?[^\s:]+:([^"']+)`},
	{words: "chpasswd newusers", input: true, pattern: `^[^\s:]+:([^:]+)`},
	{words: "smbpasswd passwd", pattern: `\(\s*echo ([^\s;"']+|"[^"]*"|'[^']*')\s*(?:;|&&)\s*echo `},
	{words: "passwd smbpasswd kinit saslpasswd2 vncpasswd cryptsetup password-stdin realm adcli sudo pw",
		pattern: `\b(?:echo|printf|yes) (?:-\w+ )?(?:["']%s(?:\\n)?["'] )?SECRET\s*\|\s*(?:sudo )?(?:\S*/)?` +
			`(?:(?:smb|sasl|vnc|k)?passwd2?\b|kinit|cryptsetup|realm |adcli |sudo -S|pw user|[^|]*--password-stdin)`},
	{commands: "useradd usermod groupadd groupmod luseradd", options: "-p"},
	{commands: "sshpass", pattern: `^ -p\s*SECRET`},
	{commands: "htpasswd", pattern: `^(?: -\w+)* -\w*b\w* (?:ARG )+?SECRET(?:\s*$| \d?>)`},
	{commands: "mosquitto_passwd", pattern: ` -b (?:-\w )?ARG ARG SECRET`},
	{commands: "net", pattern: `^ user ARG ([^\s/"*]\S*|"[^"]*")|^ use .* /user:\S+ ([^\s/]\S*)`},
	{commands: "net smbclient rpcclient smbcacls samba-tool wbinfo winexe", pattern: ` (?:-U\s*|--user(?:name)?[=\s]+|-a )["']?[^\s%]+%([^\s"']+)`},
	{commands: "samba-tool", pattern: ` user (?:create|add) ARG SECRET`},
	{commands: "convertto-securestring", pattern: `(?i)^ (?:-\w+ )*SECRET`},
	{commands: "wbinfo cmdkey schtasks", options: "/pass /rp"},
	{commands: "mkpasswd", pattern: `^ (?:(?:-m|-S) \S+ |--\S+ )*SECRET\s*$`},
	{commands: "doveadm", with: "pw", options: "-p"},
	{commands: "dscl", pattern: ` -passwd \S+ SECRET`},
	{commands: "prosodyctl ejabberdctl", pattern: ` (?:register|change_password) \S+ \S+ SECRET`},
	{commands: "add-user.sh", options: "-p"},
	{commands: "pdbedit passwd smbpasswd kinit elasticsearch-keystore", pattern: `<<<\s*\$?SECRET`},
	{commands: "x11vnc", options: "-storepasswd"},
	{commands: "grafana-cli", pattern: ` reset-admin-password SECRET`},

	// Commands for databases.
	{commands: `mysql mysqldump mysqladmin mysqlimport mysqlcheck mysqlshow mysqlbinlog mysqlpump mysqlslap mysqlsh mysql_upgrade
		mariadb mariadb-dump mariadb-admin mariadb-check mariadb-import mariabackup xtrabackup 7z 7za rar unrar`, pattern: `(?:^|\s)-pSECRET`},
	{commands: "mysqladmin mariadb-admin", pattern: ` password SECRET`},
	{commands: "mongo mongosh mongodump mongorestore mongoexport mongoimport mongostat mongotop cqlsh cypher-shell mydumper myloader",
		options: "-p"},
	{commands: "couchbase-cli cbbackupmgr cbq beeline influx", options: "-p"},
	{commands: "pt-online-schema-change pt-table-checksum pt-table-sync pt-archiver pt-heartbeat", pattern: `[\s,]p=([^\s,"']+)`},
	{commands: "nodetool", options: "-pw"},
	{commands: "sqlcmd osql bcp isql tsql", options: "-P"},
	{commands: "sqlplus rman expdp impdp sqlldr", pattern: `[\s=]["']?\w+/("[^"]+"|[^\s@/"']+)(?:[@\s"']|$)`},
	{commands: "db2", pattern: `(?i) user \S+ using SECRET`},
	{commands: "neo4j-admin", pattern: ` set-initial-password SECRET`},
	{commands: "redis-cli valkey-cli keydb-cli redis-benchmark", options: "-a"},
	{commands: "redis-cli valkey-cli keydb-cli", pattern: `(?i) (?:auth(?: \w+)?|requirepass|masterauth) SECRET\s*$`},
	{commands: "elasticsearch-users", options: "-p"},
	{commands: "etcdctl", pattern: ` (?:--user[=\s]+|-u |user add )["']?[^\s:]+:([^\s"']+)`},

	// Commands for directories.
	{commands: "ldapsearch ldapadd ldapmodify ldapdelete ldapmodrdn ldapwhoami ldapcompare ldappasswd dsconf dsidm ipa-getkeytab smbpasswd",
		options: "-w"},
	{commands: "ldapsearch ldapadd ldapmodify ldapdelete ldapwhoami ldappasswd", pattern: `\s-w([^\s"'=]+)`},
	{commands: "ldappasswd slappasswd", options: "-s -a"},
	{commands: "ipa-client-install ipa-replica-install kadmin", options: "-w"},
	{commands: "ipa", pattern: `^ passwd \S+ SECRET`},
	{commands: "ipa-server-install", options: "-p -a"},
	{commands: "kadmin kadmin.local", options: "-pw"},
	{commands: "kdb5_util", options: "-P"},

	// Commands for registries.
	{commands: "docker podman buildah nerdctl skopeo helm oras crane oc az cf npm", with: "login", options: "-p"},
	{commands: "bundle", pattern: ` config (?:set )?(?:--\w+ )?\S+\.\S+ [^\s:]+:([^\s/]\S*)`},
	{commands: "composer poetry", pattern: ` config (?:-\S+ )*(?:http-basic\S* \S+|(?:github|gitlab|pypi)-(?:oauth|token)\S*) SECRET`},
	{commands: "kubectl oc", with: "secret", pattern: ` --from-literal[=\s]+["']?[^\s=]+=SECRET`},
	{commands: "twine", options: "-p"},
	{commands: "nuget choco dotnet", pattern: `(?i) (?:setapikey|push (?:.* )?-k) SECRET`},
	{commands: "npm yarn pnpm git aws", pattern: `(?i) (?:set|config) (?:--\w+ )?\S*(?:token|_auth|password|secret_access_key) SECRET`},
	{commands: "vault", pattern: `^ (?:login|operator unseal|unseal) (?:-\S+ )*([^\s=]+=*)\s*$`},

	// Commands for queues.
	{commands: "rabbitmqctl", pattern: ` (?:add_user|change_password|authenticate_user) (?:-- )?ARG SECRET`},
	{commands: "emqx emqx_ctl", pattern: ` admins (?:add|passwd) \S+ SECRET`},
	{commands: "rabbitmqadmin", options: "-p"},
	{commands: "mosquitto_pub mosquitto_sub mosquitto_rr mosquitto_ctrl", options: "-P"},

	// Other commands.
	{commands: "curl", pattern: `(?:^|\s)(?:-[a-zA-Z]*[uU]\s*|--(?:proxy-)?user[=\s]+)(?:\\?"[^\s:]*:([^"\\]+)|'[^\s:]*:([^']+)|[^\s:]*:([^\s"']+))`},
	{commands: "http https xh", pattern: ` (?:-a|--auth)[=\s]+["']?[^\s:]+:([^\s"']+)`},
	{commands: "lftp", pattern: ` -u ["']?[^\s,]+,([^\s"']+)`},
	{commands: "ipmitool zip unzip", options: "-P"},
	{commands: "ipmitool", pattern: ` user set password \d+ SECRET`},
	{commands: "racadm ncftpget ncftpput", options: "-p"},
	{commands: "snmpget snmpgetnext snmpwalk snmpbulkwalk snmpbulkget snmpset snmptrap snmpinform snmptable trapsess", options: "-c -A -X"},
	{commands: "net-snmp-create-v3-user", options: "-A -X"},
	{commands: "check_mysql check_pgsql check_mysql_query check_radius", options: "-p"},
	{commands: "check_ldap", options: "-P"},
	{commands: "check_snmp", options: "-C -A -X"},
	{commands: "openssl", pattern: `\bpass:([^\s"']+)| -[kK] SECRET|^ passwd (?:-salt \S+ |-\S+ )*SECRET`},
	{commands: "ssh-keygen", options: "-N -P"},
	{commands: "nsupdate dig", pattern: ` -y ["']?(?:[\w.-]+:){1,2}([^\s"']+)`},
	{commands: "wpa_passphrase", pattern: `^ ARG SECRET`},
	{commands: "nmcli", pattern: ` (?:password|\S+\.psk) SECRET`},
	{commands: "consul", with: "keyring", options: "-install -use -remove"},
	{commands: "iscsiadm", pattern: ` (?:-n|--name)[=\s]+\S*password\S* (?:-v|--value)[=\s]+SECRET`},
	{commands: "mc mcli", pattern: ` (?:alias set|config host add) \S+ \S+ \S+ SECRET|admin user add \S+ \S+ SECRET`},
	{commands: "certutil", with: "-importpfx", options: "-p"},
	{commands: "knife", with: "bootstrap", options: "-P"},
	{commands: "xfreerdp signtool", options: "/p"},
	{commands: "pcs", with: "auth", options: "-p"},
	{commands: "pro ua", pattern: `^ attach (\w{16,})`},

	// A random word, where the place alone would not tell.
	{random: true, pattern: `[a-z]\d?:([a-zA-Z\d!#%+][^\s:"'@/,;<>]*)(?:$|[\s"'@,;])| : \S+ : (\S+)$`},
	{random: true, pattern: `(?:^|\s)(?:-[pPwaAkK]|-ap|-pw) ["']?([^\s"'/]+)(?:$|[\s"'])`},
	{random: true, pattern: `://[^\s"']*(?:hook|alert|notif|integration|trigger)[^\s"']*?/([\w-]{10,})(?:/[\w-]{1,9})?(?:$|[\s"'?])`},
	{random: true, pattern: `(?i)(?:login|auth|authenticate|bind)=?\s?\(\s*(?:ARG\s*,\s*)?["']([^"']+)["']\s*\)`},
	{random: true, pattern: `\b(?:auth (?:md5|sha)|priv (?:des|aes)(?: \d+)?) (\S+)`},
	{random: true, files: "*passw* *secret* *creds* *credential* *token* *keyfile* *.auth auth.* pcp.conf",
		pattern: `(?:^|[\s:=,"'])([^\s:=,"'(]+=*)(?:$|[\s:,"'])`},

	// Settings that only look like a secret's assignment.
	{words: "passwd", harmless: true,
		pattern: `^[-+#\s]*passwd:(?:\s*(?:` + nameServices + `|\[[^\]]*\]))+`},
	{words: "passwd", harmless: true, pattern: `[)=,:]\s*(?:[A-Z_]+:\s*)*PASSWD:.*`},
	{words: "accesskey", harmless: true, pattern: `(?i)accesskey="."`},
	{words: "password", harmless: true, pattern: `^[-+#\s]*password (?:required|requisite|sufficient|optional|include|substack|\[)\S*`},
	{words: "passwd", harmless: true, pattern: `^passwd: (?:password|user|authentication|permission)\b.*`},
}

// schemes start the value of an Authorization header.
const schemes = `(?:basic|bearer|token|apikey|splunk|bot|geniekey|ssws|negotiate|ntlm)`

// nameServices are what nsswitch.conf lists after passwd.
const nameServices = "files|compat|sss|ldap|nisplus|nis|systemd|winbind|db|cache|extrausers|altfiles|hesiod|mymachines"

// hashPrefixes start a password's hash.
var hashPrefixes = []string{"$1$", "$2a$", "$2b$", "$2x$", "$2y$", "$5$", "$6$", "$7$", "$9$", "$y$", "$gy$", "$apr1$", "$P$", "$S$",
	"$argon2", "$pbkdf2", "$scrypt$", "$sha1$", "$4096:", "{SSHA}", "{SHA}", "{SSHA256}", "{SSHA512}", "{SMD5}", "{MD5}", "{CRYPT}"}

// tokenPrefixes start a token whose issuer gives it a fixed shape.
var tokenPrefixes = []string{"ghp_", "gho_", "ghs_", "ghu_", "ghr_", "github_pat_", "glpat-", "glrt-", "gldt-", "glsa_", "xoxb-", "xoxp-",
	"xoxa-", "xapp-", "sk_live_", "sk_test_", "rk_live_", "whsec_", "sk-proj-", "hvs.", "hvb.", "npm_", "pypi-", "dckr_pat_", "dop_v1_",
	"AIza", "ya29.", "SG.", "tskey-", "SWMTKN-", "AGE-SECRET-KEY-", "shpat_", "NRAK-"}
