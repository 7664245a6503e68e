package cli

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"runlog/query"
)

// shard is a ClickHouse server on loopback.
type shard struct{ httpPort, tcpPort string }

func (s shard) url() string { return "http://127.0.0.1:" + s.httpPort }

func (s shard) try(sql string) (string, error) {
	response, err := http.Post(s.url(), "text/plain", strings.NewReader(sql))
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("%s: %s", sql, body)
	}
	return strings.TrimSpace(string(body)), err
}

func (s shard) ask(t *testing.T, sql string) string {
	t.Helper()
	answer, err := s.try(sql)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

const shardConfig = `<yandex>
<logger><level>warning</level><log>%[1]s/server.log</log></logger>
<listen_host>127.0.0.1</listen_host><http_port>%[2]s</http_port><tcp_port>%[3]s</tcp_port>
<path>%[1]s/data/</path><mark_cache_size>16777216</mark_cache_size><timezone>UTC</timezone>
<users_config>config.xml</users_config>
<profiles><default><background_pool_size>2</background_pool_size></default></profiles><quotas><default/></quotas>
<users><default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default></users>
%[4]s
</yandex>`

// startShards runs two servers with the manual's cluster, moved to loopback.
func startShards(t *testing.T, cluster string) []shard {
	ports := freePorts(t, 4)
	shards := []shard{{ports[0], ports[1]}, {ports[2], ports[3]}}
	for i, s := range shards {
		cluster = strings.Replace(cluster, fmt.Sprintf("ch%d.example.com</host><port>9000", i+1), "127.0.0.1</host><port>"+s.tcpPort, 1)
	}
	if strings.Count(cluster, "<host>") != strings.Count(cluster, "<host>127.0.0.1<") {
		t.Fatalf("the cluster leaves loopback:\n%s", cluster)
	}
	for _, s := range shards {
		dir := t.TempDir()
		config := filepath.Join(dir, "config.xml")
		if err := os.WriteFile(config, fmt.Appendf(nil, shardConfig, dir, s.httpPort, s.tcpPort, cluster), 0o600); err != nil {
			t.Fatal(err)
		}
		server := exec.CommandContext(t.Context(), "clickhouse-server", "--config-file="+config)
		server.Dir = dir
		startProcess(t, server)
	}
	for _, s := range shards {
		eventually(t, "ClickHouse answers", func() bool { _, err := s.try("SELECT 1"); return err == nil })
	}
	return shards
}

func freePorts(t *testing.T, n int) (ports []string) {
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		ports = append(ports, strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	}
	return ports
}

// recipe returns the blocks of the manual's section on ClickHouse.
func recipe(t *testing.T) (cluster string, tables []string, feed string, queries []string) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "fleets.md"))
	_, section, _ := strings.Cut(string(page), "## ClickHouse")
	blocks := regexp.MustCompile("(?s)```[a-z]+\n(.*?);?\n```").FindAllStringSubmatch(section, -1)
	if len(blocks) != 4 {
		t.Fatalf("the recipe has %d blocks: %v", len(blocks), err)
	}
	return blocks[0][1], strings.Split(blocks[1][1], ";"), blocks[2][1], strings.Split(blocks[3][1], ";")
}

func TestTheClickHouseRecipe(t *testing.T) {
	t.Setenv("PATH", os.Getenv("PATH")+string(os.PathListSeparator)+"/usr/sbin")
	for _, program := range []string{"clickhouse-server", "curl"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(program + " is not installed")
		}
	}
	cluster, tables, script, queries := recipe(t)
	shards, dir := startShards(t, cluster), t.TempDir()
	db := archiveOf(t, fixture("db01"), fixture("ansible/upkeep/runs.jsonl.gz"), fixture("ganeti"), fixture("dropin/origins"))
	feed := func() error {
		cmd := exec.Command("sh", "-c", script)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "no_proxy=*", "CLICKHOUSE="+shards[0].url(), "RUNLOG_DB="+strings.TrimPrefix(db, "--db="))
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
		return nil
	}
	wantAllOnce := func(what string) {
		t.Helper()
		if err := feed(); err != nil {
			t.Fatal(what, err)
		}
		want := len(runlogJSON[[]query.ListedChange](t, db, "changes"))
		wantEqual(t, what, shards[1].ask(t, "SELECT count(), uniqExact(id) FROM changes FINAL"), fmt.Sprintf("%d\t%[1]d", want))
	}

	if feed() == nil {
		t.Fatal("a batch was taken with no table")
	}
	for _, s := range shards {
		for _, table := range tables {
			s.ask(t, table)
		}
	}
	wantAllOnce("after a batch that was refused")
	wantAllOnce("with nothing new")
	hourAgo := time.Now().Add(-time.Hour).UTC().Truncate(time.Second)
	mustRun(t, db, "ingest", rollout(t, hourAgo, []string{"a", "b"}, []string{"c"}))
	wantAllOnce("with new runs")
	if err := os.Remove(filepath.Join(dir, "feed.cursor")); err != nil {
		t.Fatal(err)
	}
	wantAllOnce("with everything repeated")
	for i, s := range shards {
		if s.ask(t, "SELECT count() FROM changes_local") == "0" {
			t.Errorf("shard %d is empty", i+1)
		}
	}

	showsAll(t, shards[1].ask(t, "SELECT DISTINCT origin FROM changes"), "a/templates/pools.erb:5")
	for i, want := range []string{
		`(?m)^file\[/etc/app.conf\]\tattribute\t\\N\t2$`,
		`\Adb01.example.test\t2026-11-13 02:00:0\d\tdrift\z`,
		`\Aweb01\t5\ndb01.example.test\t1\n`,
	} {
		if got := shards[1].ask(t, queries[i]); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s gives\n%s", queries[i], got)
		}
	}
}
