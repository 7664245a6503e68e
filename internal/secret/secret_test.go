package secret

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFind(t *testing.T) {
	secretUnder := []string{"password", "db.root_password", "DB_PASSWORD", "adminPassword", "api-key", "APIKey", "apikey",
		"AWS_SECRET_ACCESS_KEY", "tls.passphrase", "auth_token", "client_secret", "signing.key", "password_prod", "postgresql.password.postgres",
		"vault.passwords.db.example.test", "snmp.community", "rabbitmq.erlang_cookie", "sssd.ldap_default_authtok",
		"app.password_billing", "vault.secret_id", "tls.pass_phrase", "snmp.communities.ro", "passwords.alice",
		"secrets.db.primary", "api_keys.billing", "proxyPassword.value", "secret_key_base", "password2", "ldap.bindpw", "S3_KEY"}
	for _, key := range secretUnder {
		if got := Find(key, `"hunter-22"`); !slices.Equal(got, []string{"hunter-22"}) {
			t.Errorf("Find(%q) = %q, want the value", key, got)
		}
	}
	plainUnder := []string{"checksum", "key_buffer_size", "public_key", "publicKey", "keys.ssh.host_rsa_public", "monkey",
		"etc.passwd.root.shell", "packages.passwd.version", "net.key.spi_maxval", "by_mountpoint./var/keys.fs_type",
		"credentials.username", "spec_store_bypass", "password_file", "proxy_pass", "gpgkey", "token.provider", "",
		"credentials.db.database", "credentials.aws.zone", "password_policy.name", "yum.mysql-community.mirror", "auth.methods"}
	for _, key := range plainUnder {
		if got := Find(key, `"hunter-22"`); got != nil {
			t.Errorf("Find(%q) = %q, want nothing", key, got)
		}
	}
	for _, c := range []struct{ key, value, want string }{
		{"password", `12345678`, "12345678"},
		{"password", `"short"`, "short"},
		{"stats.auth", `"admin:hunter-22"`, "hunter-22"},
		{"apache.servertokens", `"Prod"`, ""},
		{"credentials", `{"zone":"eu-west-1","billing":"k7Hq2Lx9"}`, "k7Hq2Lx9"},
		{"databases.passwd", `["files","mymachines"]`, ""},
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
	m := NewMasker(Known{Values: []string{"hunter-22", "987654"}}, nil)
	for _, c := range []struct{ key, value, want string }{
		{"password", `"x"`, `"********"`},
		{"password", `42`, `"********"`},
		{"passwords.alice", `"x"`, `"********"`},
		{"corosync.token", `3000`, `3000`},
		{"openssh.server.password_authentication", `"no"`, `"no"`},
		{"credentials", `{"username":"bob","db":{"x":"letmein"}}`, `{"username":"bob","db":{"x":"********"}}`},
		{"by_name", `{"hunter-22":1}`, `{"hunter-22":1}`},
		{"password", `null`, `null`},
		{"password", `false`, `false`},
		{"pin", `987654`, `"********"`},
		{"db", `{"port": 5432, "token": ["a"], "note": "<is hunter-22>"}`, `{"port":5432,"token":["********"],"note":"<is ********>"}`},
		{"db", `{"port": 9007199254740993}`, `{"port": 9007199254740993}`},
	} {
		got, changed := m.JSON(c.key, []byte(c.value), Context{})
		if string(got) != c.want || changed != (c.value != c.want) {
			t.Errorf("JSON(%q, %s) = %s, %v; want %s", c.key, c.value, got, changed, c.want)
		}
	}
}

func TestKnownValues(t *testing.T) {
	m := NewMasker(Known{
		Values: []string{"hunter-22", "hunter-22-long", "long-tail7", `it's a "$x"`, "first line\nsecond line\n",
			"postgres", "admin", "Zq70", "Zq71", "987654"},
		Marked: []string{"swordfish", "abc", "a b"},
	}, nil)
	for _, marked := range []string{
		"a «hunter-22» b", "«hunter-22-long-tail7»!", "hunter-2", `"«it's a \"$x\"»"`, `echo «it\'s\ a\ \"\$x\"»`,
		`echo '«it'\''s a "$x"»'`, "?q=«it%27s+a+%22%24x%22»", "+«first line»\n+«second line»\n", `"«first line\nsecond line\n»".`,
		"pin «987654», not 19876543",
		// A word or a short value does not spread, unless a diff swaps one secret for another.
		"user postgres, /etc/postgresql, admin Zq70",
		"@@ -1 +1 @@\n-login admin «Zq70»\n+login admin «Zq71»",
		"@@ -1 +1 @@\n-user postgres\n+user app",
		"@@ -1 +1 @@\n-login admin «letmein»\n+login admin «hunter-22»",
		// A marked one does, as a whole word.
		"«swordfish» swordfishes «abc» abcd «a b» a bc",
	} {
		check(t, m, Context{}, marked)
	}
	check(t, m, Context{Changed: []string{"postgres"}}, "@@ -1 +1,2 @@\n user postgres\n+login «postgres» postgresql")
}

func TestNamesAreSpared(t *testing.T) {
	m := NewMasker(Known{Values: []string{"shop-db1"}, Marked: []string{"deploy"}}, nil)
	isName := func(s string) bool { return s == "shop-db1" || s == "user[deploy]" || s == "/srv/shop-db1/a" }
	check(t, m, Context{IsName: isName}, "user[deploy] wrote /srv/shop-db1/a: «shop-db1» «deploy»")
	check(t, m, Context{IsName: isName, Sentence: true}, `cookbook deploy on shop-db1 went to "«deploy»"`)
	for _, marked := range []string{
		"reset password", "password rotated", "restart deploy", "create secret key", "mkdir /srv/shop-db1",
		"dbadmin «shop-db1»", "dbadmin --set «deploy» /srv/deploy",
		"mysql -p«letmein» app", "PGPASSWORD=«letmein» psql", "app --token «abc» run",
	} {
		if name, want := unmark(marked); m.Command(name, false) != want {
			t.Errorf("Command(%q) = %q", marked, m.Command(name, false))
		}
	}
	if got := m.Command("unlock deploy /srv/deploy", true); got != "unlock "+Mask+" /srv/deploy" {
		t.Errorf("a name that is executed shows as %q", got)
	}
}

func TestNilMaskerReveals(t *testing.T) {
	var m *Masker
	got, changed := m.JSON("password", []byte(`"x"`), Context{})
	if changed || string(got) != `"x"` || m.Text("PASSWORD=x", Context{}) != "PASSWORD=x" || m.Command("mysql -px", true) != "mysql -px" {
		t.Error("a nil Masker masked something")
	}
}

func FuzzMasker(f *testing.F) {
	for _, s := range samples(f, "secrets.txt") {
		text, _ := unmark(s.marked)
		f.Add(text, "Hunter2x2")
	}
	f.Add(`{"a":[{"password":1}]}`, "a\nb'c\"d")
	f.Fuzz(func(t *testing.T, text, known string) {
		m := NewMasker(Known{Values: []string{known}, Marked: []string{known[:len(known)/2]}}, nil)
		whole := text + known + text
		got := m.Text(whole, Context{Path: known})
		mustGo := lookOf(known) == generated && all(known, isAlnum) && !strings.Contains(whole, "@@ -") && !strings.Contains(whole, "--- ")
		if mustGo && strings.Contains(got, known) {
			t.Errorf("%q survives in %q", known, got)
		}
		if strings.Count(got, "\n") != strings.Count(whole, "\n") {
			t.Errorf("masking %q changed the number of lines: %q", whole, got)
		}
		m.Text("@@ -1 +1 @@\n-"+text+"\n+"+known, Context{Changed: []string{known}})
		m.Command(text, true)
		m.rules.ExtractText(text, known)
		Find(known, text)
		if masked, _ := m.JSON(known, []byte(text), Context{}); json.Valid([]byte(text)) && !json.Valid(masked) {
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
		NewMasker(Known{Values: known}, nil).Text(diff, Context{})
	}
}

// BenchmarkGrowth reports the time that a line takes at 16 times the length, over 16.
// That is 1 where time is in proportion to the text.
func BenchmarkGrowth(b *testing.B) {
	m := NewMasker(Known{Values: []string{"hunter-22"}, Marked: []string{"abc"}}, nil)
	for _, piece := range []string{"workers 4\n", "key=", `key="`, "password ", "mysql ", "mysql; ", "ldapadd -w ", "user a ", "a:", "a:Zq7X9mK2pw ", "://hook/Zq7X9mK2pw", "&token=ab", " password=x;", "<password>a", "\"token\":[\"a\",",

		"://", "$6$", "<key>", "name=key value=",
		"token=[", "password: |\n ", "hunter-22", "a.", "\\\"", "-----BEGIN ", "curl \\\n"} {
		b.Run(piece, func(b *testing.B) {
			var spent [2]time.Duration
			for b.Loop() {
				for i, size := range []int{16 << 10, 256 << 10} {
					text, start := strings.Repeat(piece, size/len(piece)), time.Now()
					m.Text(text, Context{})
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0])/16, "growth")
		})
	}
}
