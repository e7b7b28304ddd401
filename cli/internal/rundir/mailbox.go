package rundir

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
)

// Commands reach a live run as files in its directory. That needs no port and no
// secret: whoever may write to the directory may steer the run.
const (
	mailbox       = "commands"
	requestEnding = ".request"
	replyEnding   = ".reply"

	pollInterval    = 50 * time.Millisecond
	maxCommandBytes = 1 << 20
	startTimeout    = 3 * time.Second
	// replyTimeout allows for a slow launch or a long leg.
	replyTimeout = 3 * time.Minute
)

// Reply is what a run answers to a command.
type Reply struct {
	// Round is that in which the command took effect. Status is given for that command.
	Round  int      `json:"round"`
	Status []string `json:"status,omitempty"`
	Error  string   `json:"error,omitempty"`
}

// Serve passes the requests in the mailbox on as commands, until ctx ends.
func (d *Dir) Serve(ctx context.Context, commands chan<- coordinator.Command) (wait func()) {
	folder := filepath.Join(d.Path, mailbox)
	_ = os.Mkdir(folder, 0o777) // if it fails, so does Send, which says why
	done := make(chan struct{})
	go func() {
		defer close(done)
		for pause(ctx) {
			entries, _ := os.ReadDir(folder)
			for _, entry := range entries {
				if name, ok := strings.CutSuffix(entry.Name(), requestEnding); ok {
					forward(ctx, filepath.Join(folder, name), commands)
				}
			}
		}
		_ = os.Remove(folder) // it stays only if a reply is still to be collected
	}()
	return func() { <-done }
}

func forward(ctx context.Context, stem string, commands chan<- coordinator.Command) {
	data, err := input.ReadFile(stem+requestEnding, maxCommandBytes)
	if os.Remove(stem+requestEnding) != nil {
		return // withdrawn
	}
	var command coordinator.Command
	if err == nil {
		err = json.Unmarshal(data, &command)
	}
	var answer Reply
	command.Tell = func(lines []string) { answer.Status = lines }
	command.Reply = func(round int, err error) {
		answer.Round = round
		if err != nil {
			answer.Error = err.Error()
		}
		if text, err := json.Marshal(answer); err == nil {
			_ = writeAtomically(stem+replyEnding, text) // the sender's wait is bounded
		}
	}
	if err != nil {
		command.Reply(0, err)
		return
	}
	select {
	case commands <- command:
	case <-ctx.Done():
	}
}

// pause waits for the next poll, and reports whether ctx is still live.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pollInterval):
		return true
	}
}

// Send gives a command to the live run in a directory, and returns its reply.
func Send(ctx context.Context, path string, command coordinator.Command) (Reply, error) {
	place := input.Place{Source: path}
	// A script may send a command right after starting the run in the background.
	starting, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for checkExists(path) != nil {
		if !pause(starting) {
			return Reply{}, checkExists(path)
		}
	}
	if !live(path) {
		return Reply{}, place.Errorf("no run is live here; start one with --stay to keep it up for commands")
	}
	request, err := json.Marshal(command)
	if err != nil {
		return Reply{}, place.Errorf("%v", err)
	}
	stem := filepath.Join(path, mailbox, rand.Text())
	if err := writeAtomically(stem+requestEnding, request); err != nil {
		return Reply{}, err
	}
	defer func() {
		_ = os.Remove(stem + requestEnding)
		_ = os.Remove(stem + replyEnding)
	}()
	ctx, cancel = context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	for pause(ctx) {
		stillLive := live(path)
		var answer Reply
		if text, err := os.ReadFile(stem + replyEnding); err == nil && json.Unmarshal(text, &answer) == nil {
			if answer.Error != "" {
				return Reply{}, place.Errorf("%s", answer.Error)
			}
			return answer, nil
		}
		if !stillLive {
			return Reply{}, place.Errorf("the run ended before the command reached it")
		}
	}
	return Reply{}, fmt.Errorf("no answer from the run in %s: %w", path, ctx.Err())
}

func live(path string) bool {
	d, err := hold(path)
	if err == nil {
		d.Close()
	}
	return errors.Is(err, errLive)
}
