//go:build linux

package hosts

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

const twoNodes = "topology: {kind: path, nodes: 2}\nstop: {rounds: 3}"

// with starts diffnet with more variables, each as NAME=value.
func with(t *testing.T, variables []string, args ...string) *shell.Program {
	return shell.Start(t, "env", slices.Concat(variables, []string{"diffnet"}, args)...)
}

// logsIn runs two nodes, and returns what diffnet said.
func logsIn(t *testing.T, variables []string, flags ...string) string {
	t.Helper()
	p := with(t, variables, append([]string{"run", testkit.Write(t, "s.yaml", twoNodes), "--out", t.TempDir()}, flags...)...)
	p.Ends(0)
	return p.Said.String()
}

func TestNoPartOfASecretIsShown(t *testing.T) {
	t.Parallel()
	const secret = `qq1/qq2#qq3,qq4@qq5%qq6?qq7"qq8`
	plain := shell.Serve(t, server.Options{Username: "ann", Password: secret + ":qq9"}).Addr().String()
	byToken := shell.Serve(t, server.Options{Authorization: secret}).Addr().String()
	login := "nats://ann:" + secret + ":qq9@" + plain
	hidden := func(what, text string) {
		t.Helper()
		if found := regexp.MustCompile(`qq\d|SUQQ`).FindString(text); found != "" {
			t.Errorf("%s shows %s: %.400s", what, found, text)
		}
	}

	agent, dir := shell.StartAgent(t, login), t.TempDir()
	p := with(t, []string{"NATS_URL=" + login}, "run", testkit.Write(t, "s.yaml", twoNodes), "--agents", "1", "--out", dir, "--stay", "--set", "stop={}", "--set", "accelerate=true")
	agent.Await("begins")
	testkit.Eventually(t, "the agent has started both nodes", func() bool { return len(agent.Children()) == 2 })
	for _, pid := range append(agent.Children(), agent.Command.Process.Pid) {
		hidden("a command line", string(shell.Read(t, fmt.Sprint("/proc/", pid, "/cmdline"))))
	}
	shell.Start(t, "diffnet", "inject", dir, "finish").Ends(0)
	hidden("a run", string(p.Ends(0))+p.Said.String()+agent.Said.String())
	testkit.Must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && strings.Contains(string(shell.Read(t, path)), "qq1/") {
			t.Errorf("%s has the password", path)
		}
		return err
	}))
	hidden("a run with a token", logsIn(t, nil, "--nats="+secret+"@"+byToken))

	seed := "SUQQ" + strings.Repeat("A", 54)
	for _, c := range []struct {
		code int
		want string
		args []string
	}{
		{3, "Authorization Violation", []string{"agent", "--nats", "nats://bob:" + secret + "@" + plain}},
		{3, "not a valid URL", []string{"agent", "--nats", "nats://ann:qq1"}},
		{3, "not a valid URL", []string{"agent", "--nats", login + "x"}},
		{3, "path of the NKey file", []string{"agent", "--nats", plain, "--nkey", seed}},
		{2, "unexpected argument", []string{"agent", login}},
		{2, "unknown shorthand", []string{"agent", "-nats=" + login}},
		{2, "unknown NATS context", []string{"agent", "--context", login}},
		{2, "--routes: takes host:port and no", []string{"broker", "--listen", "127.0.0.1:0", "--cluster", "127.0.0.1:0", "--routes", "nats://qq1/qq2,qq3@" + plain}},
		{2, "--routes", []string{"broker", "--listen", "127.0.0.1:0", "--cluster", "127.0.0.1:0", "--routes", login}},
		{2, "--listen: takes host:port and no", []string{"broker", "--listen", login}},
	} {
		p := shell.Start(t, "diffnet", c.args...)
		p.Ends(c.code)
		hidden(fmt.Sprint(c.args), p.Said.String())
		if !strings.Contains(p.Said.String(), c.want) {
			t.Errorf("%v said %s", c.args, &p.Said)
		}
	}
}

func TestAUserWithNoPasswordIsAToken(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	broker := with(t, []string{"NATS_USER=sesame"}, "broker", "--listen", "127.0.0.1:0")
	broker.Await("is ready")
	url := regexp.MustCompile(`nats://\S+`).FindString(broker.Said.String())
	logsIn(t, []string{"NATS_USER=sesame"}, "--nats", url)
	logsIn(t, nil, "--nats", url, "--user", "sesame")
	shell.Start(t, "diffnet", "agent", "--nats", url, "--user", "sesame2").Ends(3)
	broker.Await("authentication error")
	if strings.Contains(broker.Said.String(), "sesame") {
		t.Error(broker.Said.String())
	}
	logsIn(t, nil, "--nats", shell.Serve(t, server.Options{Users: []*server.User{{Username: "ann"}}}).ClientURL(), "--user", "ann")
}

// saveContexts writes the files of the nats tool under a home, and returns the variables that lead there.
func saveContexts(t *testing.T, home, selected string, contexts map[string]string) []string {
	folder := filepath.Join(home, ".config", "nats")
	testkit.Must(t, os.MkdirAll(filepath.Join(folder, "context"), 0o700))
	testkit.Must(t, os.WriteFile(filepath.Join(folder, "context.txt"), []byte(selected+"\n"), 0o600))
	for name, text := range contexts {
		testkit.Must(t, os.WriteFile(filepath.Join(folder, "context", name+".json"), []byte(text), 0o600))
	}
	return []string{"HOME=" + home, "XDG_CONFIG_HOME="}
}

func TestAContextBringsAnNKeyAndTLSFirstToEveryProcess(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	files := &cluster{t: t, folder: t.TempDir()}
	files.certify("server")
	user, err := nkeys.CreateUser()
	testkit.Must(t, err)
	seed, _ := user.Seed()
	public, _ := user.PublicKey()
	files.put("user.nk", seed)
	in := func(name string) string { return filepath.Join(files.folder, name) }
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: in("server.pem"), KeyFile: in("server.key")})
	testkit.Must(t, err)
	url := shell.Serve(t, server.Options{TLSConfig: config, TLSTimeout: 30, TLSHandshakeFirst: true, Nkeys: []*server.NkeyUser{{Nkey: public}}}).ClientURL()
	home := saveContexts(t, files.folder, "lab", map[string]string{
		"lab": fmt.Sprintf(`{"description": "", "url": %q, "nkey": "~/user.nk", "ca": "$HOME/server.pem", "tls_first": true}`, url),
	})

	with(t, home, "agent").Await("is ready")
	if said := logsIn(t, home, "--agents", "1"); !strings.Contains(said, "using the NATS context lab, which is the selected one") {
		t.Error(said)
	}
	logsIn(t, []string{"NATS_NKEY=" + in("user.nk")}, "--nats", url, "--tlsfirst", "--tlsca", in("server.pem"))
}

func TestFlagsComeBeforeVariablesAndThoseBeforeAContext(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	one, other := shell.Serve(t, server.Options{Authorization: "sesame"}).ClientURL(), shell.Serve(t, server.Options{Authorization: "sesame"}).ClientURL()
	folder := t.TempDir()
	home := saveContexts(t, folder, "one", map[string]string{
		"one":    fmt.Sprintf(`{"url": %q, "token": "sesame"}`, one),
		"other":  fmt.Sprintf(`{"url": %q, "token": "env://WORD"}`, other),
		"broken": "{\n\"token\": sesame}",
		"proxy":  `{"socks_proxy": "127.0.0.1:1"}`,
	})
	for _, c := range []struct {
		variables, flags []string
		// want is empty for the embedded broker.
		want string
	}{
		{nil, nil, ""},
		{[]string{"NATS_CONTEXT=one"}, []string{"--no-context"}, ""},
		{[]string{"NATS_CONTEXT=other", "WORD=sesame"}, nil, other},
		{[]string{"NATS_CONTEXT=other", "HOME=/", "XDG_CONFIG_HOME=" + folder + "/.config"}, []string{"--context", "one"}, one},
		{[]string{"NATS_URL=" + one, "NATS_TOKEN=sesame", "WORD=wrong"}, []string{"--context", folder + "/.config/nats/context/other.json"}, one},
		{[]string{"NATS_URL=" + one}, []string{"--nats", other}, other},
	} {
		said := logsIn(t, append(home, c.variables...), c.flags...)
		if got := regexp.MustCompile(`nats://\S+`).FindString(said); got != c.want {
			t.Errorf("%v %v: %s", c.variables, c.flags, said)
		}
	}
	for name, want := range map[string]string{
		"onr": `unknown NATS context "onr"; did you mean "one"`, "broken": "broken.json:2: the NATS context is not valid JSON",
		"proxy": "socks_proxy: diffnet does not support", "other": "token: the variable that it names is not set",
	} {
		p := with(t, home, "agent", "--context", name)
		p.Ends(2)
		if !strings.Contains(p.Said.String(), want) {
			t.Errorf("%s: %s", name, &p.Said)
		}
	}
}
