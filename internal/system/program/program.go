// Package program runs a user's program as a cost. docs/own-program.md gives the protocol.
// A program is started at the first question, and answers each line of points with a line of gradients.
package program

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/model/cost"
)

// Kind is the name of such a cost in a scenario.
const Kind = "command"

func init() { _ = cost.Register(Kind, open) } // the name is free

var allowed atomic.Bool

// Allow lets this process start programs, as costs and as nodes. Nothing in a scenario or a seed can call it.
func Allow() { allowed.Store(true) }

// Allowed reports whether Allow was called.
func Allowed() bool { return allowed.Load() }

// ErrNotAllowed is the refusal to start a program.
var ErrNotAllowed = errors.New("starting a program takes --allow-commands, on agents too")

// Refuse returns the error for the command under a scenario's key, or nil if programs are allowed.
func Refuse(place input.Place, key string, words []string) error {
	if Allowed() {
		return nil
	}
	return place.Errorf("%s: this would run %q; %v", key, strings.Join(words, " "), ErrNotAllowed)
}

// pool holds the running programs, so that one serves a node's plan, seeds and analysis.
var pool = struct {
	sync.Mutex
	byKey map[string]*program
}{byKey: map[string]*program{}}

// CloseAll ends the programs. One that is needed again is started again.
func CloseAll() {
	pool.Lock()
	programs := slices.Collect(maps.Values(pool.byKey))
	clear(pool.byKey)
	pool.Unlock()
	for _, p := range programs {
		p.mu.Lock()
		p.stop()
		p.mu.Unlock()
	}
}

type greeting struct {
	Node      string      `json:"node"`
	Dimension int         `json:"dimension"`
	Features  [][]float64 `json:"features"`
	Targets   []float64   `json:"targets"`
}

func open(spec cost.Spec) (cost.Oracle, error) {
	if !Allowed() || len(spec.Command) == 0 {
		return nil, ErrNotAllowed
	}
	first, err := json.Marshal(greeting{spec.Node, spec.Dimension, spec.Rows(), append([]float64{}, spec.Targets...)})
	key := fmt.Sprintf("%q %s", spec.Command, first)
	return func(points [][]float64) ([][]float64, error) {
		pool.Lock()
		if pool.byKey[key] == nil {
			pool.byKey[key] = &program{arguments: spec.Command, greeting: append(first, '\n')}
		}
		p := pool.byKey[key]
		pool.Unlock()
		return p.ask(points, spec.Timeout)
	}, err
}

type program struct {
	arguments []string
	greeting  []byte

	mu sync.Mutex
	// command is nil until the first question.
	command *exec.Cmd
	in      io.WriteCloser
	out     io.ReadCloser
	lines   *bufio.Scanner
	said    tail
}

func (p *program) start() (err error) {
	command := exec.Command(p.arguments[0], p.arguments[1:]...)
	command.Stderr = &p.said
	command.WaitDelay = time.Second
	if p.in, err = command.StdinPipe(); err != nil {
		return err
	}
	if p.out, err = command.StdoutPipe(); err != nil {
		return err
	}
	if err := launch.Spawn(command); err != nil {
		return err
	}
	p.command = command
	p.lines = bufio.NewScanner(p.out)
	p.lines.Buffer(nil, 1<<28)
	return nil
}

// stop returns how the program ended. One that is ending by itself gets a moment to say why.
func (p *program) stop() string {
	if p.command == nil {
		return ""
	}
	command := p.command
	p.command = nil
	_ = p.in.Close()
	defer time.AfterFunc(500*time.Millisecond, func() { _ = command.Process.Kill() }).Stop()
	_ = command.Wait()
	return command.ProcessState.String()
}

func (p *program) ask(points [][]float64, timeout time.Duration) ([][]float64, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	request, err := json.Marshal(struct {
		Points [][]float64 `json:"points"`
	}{points})
	if err == nil && p.command == nil {
		request = slices.Concat(p.greeting, request)
		err = p.start()
	}
	if err != nil {
		return nil, err
	}
	in, out := p.in, p.out
	limit := time.AfterFunc(timeout, func() {
		_ = in.Close()
		_ = out.Close()
	})
	_, _ = in.Write(append(request, '\n')) // if it fails, so does the read
	answered := p.lines.Scan()
	var trouble string
	var answer struct {
		Gradients [][]*float64 `json:"gradients"`
	}
	switch inTime := limit.Stop(); {
	case !inTime:
		trouble = fmt.Sprintf("gave no answer in %v; does it flush each line?", timeout)
	case !answered:
		trouble = "ended (" + p.stop() + ")"
	case json.Unmarshal(p.lines.Bytes(), &answer) != nil || len(answer.Gradients) != len(points) ||
		slices.ContainsFunc(answer.Gradients, func(g []*float64) bool { return len(g) != len(points[0]) || slices.Contains(g, nil) }):
		trouble = fmt.Sprintf(`printed %q, where {"gradients": [...]} with %s of %s was expected`,
			input.Shorten(p.lines.Text()), input.Count(len(points), "list"), input.Count(len(points[0]), "finite number"))
	default:
		gradients := make([][]float64, len(points))
		for i, g := range answer.Gradients {
			for _, x := range g {
				gradients[i] = append(gradients[i], *x)
			}
		}
		return gradients, nil
	}
	p.stop()
	if said := strings.TrimSpace(string(p.said)); said != "" {
		trouble += "; it said:\n" + said
	}
	return nil, fmt.Errorf("the program %s %s", input.Shorten(filepath.Base(p.arguments[len(p.arguments)-1])), trouble)
}

// tail keeps the end of what is written to it, where a stack trace has its cause.
type tail []byte

func (t *tail) Write(data []byte) (int, error) {
	all := append(*t, data...)
	*t = bytes.Clone(all[max(0, len(all)-1200):])
	return len(data), nil
}
