package tests

import (
	"context"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// tab is a page in headless Chromium. Any error in its console fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	requests []string
}

func openTab(t *testing.T) *tab {
	slow(t)
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if found < 0 {
		lacking(t, "no Chromium is installed")
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), deadline)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(names[found]), chromedp.NoSandbox, chromedp.WSURLReadTimeout(deadline), chromedp.WindowSize(1280, 900),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &tab{t: t, ctx: ctx}
	must(t, chromedp.Listen(ctx, b.hear))
	return b
}

func (b *tab) hear(event any) {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.t.Errorf("the page threw %v", e.ExceptionDetails)
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" {
			b.t.Errorf("the console says %s", e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		b.mu.Lock()
		defer b.mu.Unlock()
		b.requests = append(b.requests, e.Request.URL)
	}
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, actions...))
}

func (b *tab) text(expression string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	must(b.t, err)
	return value
}

func (b *tab) until(expression string) {
	b.t.Helper()
	eventually(b.t, expression, func() bool { return b.text("Boolean("+expression+")") == "true" })
}

// click presses the mouse on the middle of an element, as a person would.
func (b *tab) click(element string) {
	b.t.Helper()
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](`(e => { e.scrollIntoView({block: "center"}); const r = e.getBoundingClientRect(); return [r.x + r.width / 2, r.y + r.height / 2] })(`+element+")"))
	must(b.t, err)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

const hostile = `<img src=x onerror=alert(1)>`

const hostileRing = `
topology: {edges: [["` + hostile + `", "=1+1"], ["=1+1", Zürich], [Zürich, "</svg>\u0001"], ["</svg>\u0001", "` + hostile + `"]]}
weights: {a: averaging}
step: {max: 1e-2, spread: 0.5}
`

func TestTheReportRendersSortsAndKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	b, dir := openTab(t), t.TempDir()
	scenario := write(t, "s.yaml", hostileRing+`faults: [{kind: crash, nodes: ["`+hostile+`"], until: 9}]`+"\nsweep: {step.max: [1e-3, 1e-2, 9], seed: [1, 2, 3, 4, 5]}")
	start(t, "diffnet", "simulate", scenario, "--out", dir, "--draw", "all").Ends(1)
	b.do(chromedp.Navigate("file://" + filepath.Join(dir, "report.html")))
	const firstRow = `[...document.querySelector("#experiments tbody tr:not([hidden])").cells].slice(1, 5).map(c => c.textContent)`
	for expression, want := range map[string]string{
		`document.body.firstElementChild.textContent.startsWith("The lowest bias")`:  "true",
		`document.querySelector("h1").textContent`:                                   "Of 15 experiments: 10 in agreement with the theory, 0 in disagreement, 5 inconclusive.",
		`document.querySelectorAll("figure svg").length`:                             "23",
		`document.images.length`:                                                     "0",
		`document.querySelector("#events td.prose").textContent`:                     "crash of " + hostile + " begins",
		`document.querySelector("#network svg").textContent.includes("<img src=x ")`: "true",
		firstRow: "10⁻³,1,agrees,converged",
	} {
		if got := b.text(expression); got != want {
			t.Errorf("%s is %q, want %q", expression, got, want)
		}
	}
	b.until(`[...document.fonts].some(f => f.status == "loaded") && ![...document.fonts].some(f => f.status == "error")`)
	for range 2 {
		b.click(`document.querySelectorAll("#experiments th")[1]`)
	}
	if got := b.text(firstRow); got != "9,1,inconclusive,diverged" {
		t.Errorf("sorted downwards, the first row is %s", got)
	}
	b.do(chromedp.SendKeys(chromedp.CSS("#filter"), "agrees"), chromedp.EmulateViewport(360, 700))
	if got := b.text(firstRow + " + [,document.documentElement.scrollWidth <= 360]"); got != "10⁻²,1,agrees,converged,true" {
		t.Errorf("filtered, on a phone: %s", got)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if requests := slices.DeleteFunc(b.requests, func(url string) bool { return strings.HasPrefix(url, "data:") }); len(requests) != 1 {
		t.Errorf("the page loaded %q", requests)
	}
}

// watched starts a real run with its live view, and returns the view's address.
func watched(t *testing.T, scenario, dir string) (*program, string) {
	p := start(t, "diffnet", "run", write(t, "s.yaml", scenario), "--watch", "--json", "--out", dir)
	p.Await("http://")
	return p, regexp.MustCompile(`http://\S+`).FindString(p.Said.String())
}

func TestClicksInTheLiveViewChangeARealRun(t *testing.T) {
	t.Parallel()
	b, dir := openTab(t), t.TempDir()
	p, url := watched(t, hostileRing, dir)
	const status, link, node = `document.getElementById("status").textContent`, `document.querySelector(".link")`, `document.querySelector(".node")`
	b.do(chromedp.Navigate(url))
	b.until(status + `.includes("settled")`)

	b.click(`document.getElementById("pause")`)
	b.until(status + `.includes("paused")`)
	paused := b.text(status)
	b.click(link)
	b.until(link + `.classList.contains("cut")`)
	if got := b.text(status); got != paused {
		t.Errorf("it was %q, and is %q", paused, got)
	}
	b.do(chromedp.SendKeys(chromedp.CSS("#speed"), "50"))
	b.click(`document.getElementById("pause")`)
	b.until(status + `.includes("rounds/s")`)

	b.click(node + `.querySelector("circle")`)
	b.until(node + `.classList.contains("down")`)
	b.click(node + `.querySelector("circle")`)
	b.until(`!` + node + `.classList.contains("down")`)
	b.click(link)
	b.until(`!` + link + `.classList.contains("cut")`)
	b.text(`(s => { s.value = "lie"; s.dispatchEvent(new Event("change")); })(document.getElementById("kind"))`)
	b.do(chromedp.SendKeys(chromedp.CSS("#keys input"), "0.5 - x"))
	b.click(`document.querySelector("#places option")`)
	b.click(`document.getElementById("add")`)
	b.until(`document.getElementById("holding").textContent.includes('lie "0.5 - x" of <img')`)
	b.click(`document.getElementById("lift")`)
	b.until(`!document.getElementById("holding").textContent`)
	b.click(`document.querySelectorAll(".link")[1]`)
	b.until(`document.querySelectorAll(".link.cut").length`)
	if got := b.text(`[document.images.length, document.querySelectorAll(".estimate").length, document.querySelectorAll(".level").length > 1]`); got != "0,4,true" {
		t.Errorf("images, estimates and levels: %s", got)
	}
	for _, score := range []string{"msd", "disagreement"} {
		b.text(`(s => { s.value = "` + score + `"; s.dispatchEvent(new Event("change")); })(document.getElementById("score"))`)
		b.until(`[...document.querySelectorAll("#scores .measured, #scores .theory")].filter(line => line.points.length > 5).length === 2`)
		b.until(`document.getElementById("scores").textContent.toLowerCase().includes("` + score + ` (db)")`)
	}
	b.click(`document.getElementById("finish")`)
	b.until(status + `.includes("agrees with the theory")`)

	got := decode(t, p.Ends(0))
	var injected []string
	for _, event := range got.Events {
		if event.Kind == "injected" {
			injected = append(injected, strings.ReplaceAll(event.Text, hostile, "a"))
		}
	}
	if want := []string{"cut a =1+1", "kill a", "revive a", "heal a =1+1", `lie "0.5 - x" a`, "lift lie a", "cut a </svg>\x01", "finish"}; !slices.Equal(injected, want) {
		t.Errorf("%q", injected)
	}
	untouched := result(t, "simulate", filepath.Join(dir, "scenario.yaml"))
	if sameBits(t, "replayed", result(t, "simulate", filepath.Join(dir, "replay.yaml")), got); furthest(got.Experiments[0].Estimates, untouched.Experiments[0].Estimates) < 1e-3 {
		t.Error("the cut left no trace in the estimates")
	}
}
