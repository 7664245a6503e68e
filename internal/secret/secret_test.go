package secret

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestFind(t *testing.T) {
	secretUnder := []string{"password", "db.root_password", "DB_PASSWORD", "adminPassword", "api-key", "APIKey", "apikey",
		"AWS_SECRET_ACCESS_KEY", "tls.passphrase", "auth_token", "client_secret", "signing.key", "passwords.alice",
		"secrets.db.primary", "api_keys.billing", "proxyPassword.value", "secret_key_base", "password2", "ldap.bindpw", "S3_KEY"}
	for _, key := range secretUnder {
		if got := Find(key, `"hunter-22"`); !slices.Equal(got, []string{"hunter-22"}) {
			t.Errorf("Find(%q) = %q, want the value", key, got)
		}
	}
	plainUnder := []string{"checksum", "key_buffer_size", "public_key", "publicKey", "keys.ssh.host_rsa_public", "monkey",
		"etc.passwd.root.shell", "packages.passwd.version", "net.key.spi_maxval", "by_mountpoint./var/keys.fs_type",
		"credentials.username", "spec_store_bypass", "password_file", "proxy_pass", "gpgkey", "token.provider", ""}
	for _, key := range plainUnder {
		if got := Find(key, `"hunter-22"`); got != nil {
			t.Errorf("Find(%q) = %q, want nothing", key, got)
		}
	}
	for _, c := range []struct{ key, value, want string }{
		{"password", `12345678`, "12345678"},
		{"password", `"short"`, ""},
		{"password", `"ééééé"`, ""},
		{"use_password", `"disabled"`, ""},
		{"tokens", `["first-one","second-one"]`, "first-one second-one"},
		{"variables", `{"db":{"user":"deployer","password":"a\"quote"}}`, `a"quote`},
		{"env", `[{"name":"DB_PASSWORD","value":"hunter-22"},{"key":"Environment","value":"staging"}]`, "hunter-22"},
		{"database_url", `"postgres://app:hunter-22@db/app"`, "hunter-22"},
		{"ssl_key", `"/etc/ssl/private/site"`, ""},
		{"secret_key", `"/k3Jx9abc/Zq"`, "/k3Jx9abc/Zq"},
		{"key", `"HKEY_LOCAL_MACHINE\\Software\\App"`, ""},
		{"key", `"net.ipv4.ip_forward"`, ""},
		{"ssh_keys", `["ssh-ed25519 AAAAC3NzaC1lZDI1 me"]`, ""},
	} {
		if got := strings.Join(Find(c.key, c.value), " "); got != c.want {
			t.Errorf("Find(%q, %s) = %q, want %q", c.key, c.value, got, c.want)
		}
	}
}

func TestJSON(t *testing.T) {
	m := NewMasker([]string{"hunter-22", "987654"})
	for _, c := range []struct{ key, value, want string }{
		{"password", `"x"`, `"********"`},
		{"password", `42`, `"********"`},
		{"password", `null`, `null`},
		{"password", `false`, `false`},
		{"pin", `987654`, `"********"`},
		{"db", `{"port": 5432, "token": ["a"], "note": "<is hunter-22>"}`, `{"port":5432,"token":["********"],"note":"<is ********>"}`},
		{"db", `{"port": 9007199254740993}`, `{"port": 9007199254740993}`},
	} {
		got, changed := m.JSON(c.key, []byte(c.value))
		if string(got) != c.want || changed != (c.value != c.want) {
			t.Errorf("JSON(%q, %s) = %s, %v; want %s", c.key, c.value, got, changed, c.want)
		}
	}
}

const keyLine = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQCmadeUpForTest"

// In these cases «» marks what must be hidden. Everything else must stay.
var shapes = []string{
	"+DB_PASSWORD=«x»", "-DB_PASSWORD=«x»", "export API_TOKEN='«a b»'", "PGPASSWORD=«x1» psql -h db",
	"+  password: «two words»", `{"token": "«a\"b»", "user": "bob"}`, `{\"token\":\"«abc»\"}`, `:password => "«x»"`,
	"db.password=«two words»", "password = «x»", `$pwd = "«x»"`, `node["db"]["password"] = "«x»"`,
	"app --password «x» --verbose", "execute[app --password=«x»]", "requirepass «x»", "-requirepass «foobared»",
	` 30:   password "«x»"`, "a\n+password «letters»\n", "machine h login bob password «x»",
	"url postgres://app:«p@ss»@db:5432/app", "redis://:«x»@db", "amqp://u:«a/b»@mq/", "GET /?token=«abc»&page=2",
	"Server=db;Password=«x»;Timeout=5", "Authorization: Bearer «abc.def»", `-H "Authorization: Basic «Ym9iOng=»"`,
	"bob:«$6$salt$0123456789abcdefghij./»:19000:0", "<password>«x»</password>", "define('DB_PASSWORD', '«x»');",
	"mysql -uroot -p«x» app", "curl -u bob:«x» http://h/", "CREATE USER a IDENTIFIED BY '«x»';", "ALTER ROLE a PASSWORD '«it''s»'",
	" secret: |\n+  «one»\n+  «two»\n port: 1", "use «ghp_0123456789abcdefghijklmn» here",
	" -----BEGIN RSA PRIVATE KEY-----\n-«" + keyLine + "»\n+«ab==»\n -----END RSA PRIVATE KEY-----\n after",
	"@@ -3,2 +3,2 @@\n «" + keyLine + "»\n-«" + keyLine + "»\n+«abc=»\n",
	"@@ -3,2 +3,2 @@\n+«abc=»\n -----END PRIVATE KEY-----\n",
	`pem "-----BEGIN PRIVATE KEY-----«\nabc\n»-----END PRIVATE KEY-----"`,

	"PasswordAuthentication no", "+key_buffer_size = 16M", "-ssl_certificate_key /etc/ssl/x.key;", "PermitEmptyPasswords no",
	"HostKey /etc/ssh/ssh_host_rsa_key", "password required pam_unix.so", "passwd: files systemd", "%admin ALL=NOPASSWD: ALL",
	"--- /etc/app/secret\t2026-11-02 03:00:06", "/etc/passwd: permission denied", "recipe[secret::default]", "file[signing key]",
	"SSLCipherSuite HIGH:!PSK:!RC4", "secret file", "a\n# password rules\n", "proxy_pass http://app;", "ServerTokens Prod", "password: ${DB_PASSWORD}",
	"PASSWORD= make", "password = <%= @password %>", "attribute db.password changed", "http://host:8080/a@b", "ssh://git@host/repo",
	"checksum: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08", "mkdir -p /var/lib/mysql", "the bearer of news",
	"+9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08\n", `"secrets": {`, "<key>Label</key>",
	"+-----BEGIN CERTIFICATE-----\n+" + keyLine + "\n+-----END CERTIFICATE-----\n", "+" + keyLine + "\n -----END PUBLIC KEY-----\n",
}

// spreadShapes have the name and the value apart, or no name at all.
var spreadShapes = []string{
	"@@ -1,3 +1,3 @@\n password: |\n-  «one»\n-y 1\n+  «two»\n+y 2",
	"@@ -1,2 +1,2 @@\n - name: DB_PASSWORD\n-  value: «one»\n+  value: «two»\n - name: PORT\n   value: 80",
	"<name>db.password</name>\n<value>«one»</value>\n<name>db.host</name>\n<value>db1</value>",
	`<add key="«DbPassword»" value="«one»"/>`,
	`{"name": "API_TOKEN", "value": "«one»"}`,
	"+db1:5432:shop:ann:«one»\n+*:*:*:ann:«two»",
	"ann:x:1000:1000:Ann:/home/ann:/bin/sh\nfd00:1234:aa:bb:1",
	"echo 'ann:«one»' | chpasswd",
}

func TestShapes(t *testing.T) {
	m := NewMasker(nil)
	for _, marked := range append(spreadShapes, shapes...) {
		text := strings.NewReplacer("«", "", "»", "").Replace(marked)
		parts := strings.Split(marked, "«")
		for i := 1; i < len(parts); i++ {
			_, rest, _ := strings.Cut(parts[i], "»")
			parts[i] = Mask + rest
		}
		if got, want := m.Text(text), strings.Join(parts, ""); got != want {
			t.Errorf("Text(%q)\n got %q\nwant %q", text, got, want)
		}
	}
}

func TestKnownValues(t *testing.T) {
	m := NewMasker([]string{"hunter-22", "hunter-22-long", "long-tail", `it's a "$x"`, "first line\nsecond line\n"})
	for text, want := range map[string]string{
		"a hunter-22 b":                "a ******** b",
		"hunter-22-long-tail!":         "********!",
		"hunter-2":                     "hunter-2",
		`"it's a \"$x\""`:              `"********"`,
		`echo it\'s\ a\ \"\$x\"`:       "echo ********",
		`echo 'it'\''s a "$x"'`:        "echo '********'",
		"?q=it%27s+a+%22%24x%22":       "?q=********",
		"+first line\n+second line\n":  "+********\n+********\n",
		`"first line\nsecond line\n".`: `"********".`,
	} {
		if got := m.Text(text); got != want {
			t.Errorf("Text(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestNilMaskerReveals(t *testing.T) {
	var m *Masker
	if got, changed := m.JSON("password", []byte(`"x"`)); changed || string(got) != `"x"` || m.Text("PASSWORD=x") != "PASSWORD=x" {
		t.Error("a nil Masker masked something")
	}
}

func FuzzMasker(f *testing.F) {
	for _, s := range shapes {
		f.Add(s, "hunter-22")
	}
	f.Add(`{"a":[{"password":1}]}`, "a\nb'c\"d")
	f.Fuzz(func(t *testing.T, text, known string) {
		m := NewMasker([]string{known})
		whole := text + known + text
		got := m.Text(whole)
		if len(known) >= minLength && !strings.Contains(known, "*") && strings.Contains(got, known) {
			t.Errorf("%q survives in %q", known, got)
		}
		if strings.Count(got, "\n") != strings.Count(whole, "\n") {
			t.Errorf("masking %q changed the number of lines: %q", whole, got)
		}
		Find(known, text)
		if masked, _ := m.JSON(known, []byte(text)); json.Valid([]byte(text)) && !json.Valid(masked) {
			t.Errorf("masking %q gave invalid JSON %q", text, masked)
		}
	})
}

func BenchmarkFindNothing(b *testing.B) {
	for b.Loop() {
		Find("filesystem.by_device.sda1.kb_available", `"33604492"`)
	}
}

func BenchmarkThousandsOfSecrets(b *testing.B) {
	known := make([]string, 2000)
	for i := range known {
		known[i] = fmt.Sprintf("example-secret-%d", i)
	}
	diff := strings.Repeat("+workers 4 in an ordinary example line\n", 100)
	for b.Loop() {
		NewMasker(known).Text(diff)
	}
}
