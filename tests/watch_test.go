package tests

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestTheLiveViewRefusesStrangersAndIgnoresAStuckBrowser(t *testing.T) {
	t.Parallel()
	p, address := watched(t, small, t.TempDir())
	parsed, err := url.Parse(address)
	must(t, err)
	if parsed.Hostname() != "127.0.0.1" || len(parsed.Path) < 20 {
		t.Error(address)
	}
	// This browser asks for much and reads nothing.
	stuck, err := net.Dial("tcp", parsed.Host)
	must(t, err)
	defer func() { _ = stuck.Close() }()
	go func() {
		_, _ = io.WriteString(stuck, strings.Repeat(fmt.Sprintf("GET %sdraw.js HTTP/1.1\r\nHost: %s\r\n\r\n", parsed.Path, parsed.Host), 3000))
	}()
	post := func(target, host, origin, body string) int {
		request, err := http.NewRequestWithContext(bounded(t), http.MethodPost, target, strings.NewReader(body))
		must(t, err)
		request.Host, request.Header["Origin"] = host, []string{origin}
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		must(t, response.Body.Close())
		return response.StatusCode
	}
	own, target := "http://"+parsed.Host, address+"command"
	const cut = `{"verb": "cut"}`
	for name, code := range map[string]int{
		"no token":       post(own+"/command", parsed.Host, own, cut),
		"a wrong token":  post(own+"/"+strings.Repeat("A", 26)+"/command", parsed.Host, own, cut),
		"another site":   post(target, parsed.Host, "http://example.invalid", cut),
		"another port":   post(target, parsed.Host, "http://127.0.0.1:1", cut),
		"a rebound name": post(target, "example.invalid:"+parsed.Port(), "http://example.invalid:"+parsed.Port(), cut),
	} {
		if code != http.StatusForbidden {
			t.Errorf("%s: %d", name, code)
		}
	}
	if bad, good := post(target, parsed.Host, own, "{"), post(target, parsed.Host, own, `{"verb": "finish"}`); bad != http.StatusBadRequest || good != http.StatusOK {
		t.Errorf("nonsense got %d, and finish %d", bad, good)
	}
	if got := decode(t, p.Ends(0)); len(got.Events) != 1 || got.Experiments[0].Verdict != "agrees" {
		t.Errorf("%+v", got.Events)
	}
}
