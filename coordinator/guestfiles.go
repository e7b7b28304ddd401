package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
)

// This file keeps what a guest's copies have said, and what they were sent.

// mostInput bounds a file of the lines that a copy was sent.
const mostInput = 1 << 30

var plainName = input.Pattern(`^[a-z0-9_]{1,40}$`)

// fileOf names one of a copy's files. A node whose name some file system would refuse or confuse goes by its position.
func (g *guestNetwork) fileOf(node, trial int, ending string) string {
	name := "node-" + g.track.plan.Graph.Names()[node]
	if !plainName().MatchString(name[len("node-"):]) {
		name = fmt.Sprint("position-", node)
	}
	if g.track.plan.Trials > 1 {
		name += fmt.Sprint("-trial-", trial)
	}
	return "programs/" + g.track.folder + name + ending
}

func (g *guestNetwork) keepLogs(logs []record.Log) error {
	for _, log := range logs {
		if len(log.Text) == 0 || g.options.Keep == nil {
			continue
		}
		err := g.options.Keep(g.fileOf(log.Node, log.Trial, ".stderr.txt"), func(file io.Writer) error {
			_, err := io.Copy(file, bytes.NewReader(log.Text))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

var errLongInput = errors.New("the lines are over their limit")

// keepInputs writes a file for each of a pass's nodes that runs the guest, while run carries the pass out.
// It returns no files if one would be too large.
func (g *guestNetwork) keepInputs(pass guest.Pass, run func(afterLeg func() error) error) (inputs []record.Input, err error) {
	for _, node := range pass.Nodes {
		if g.options.Keep != nil && slices.Contains(g.track.plan.Setup.Guest.Nodes, node) {
			inputs = append(inputs, record.Input{Node: node, File: g.fileOf(node, pass.Trial, ".input.jsonl")})
		}
	}
	var written int
	var files []io.Writer
	afterLeg := func() error {
		for i, file := range files {
			n, err := file.Write(g.findings.Lines[inputs[i].Node])
			if err != nil {
				return err
			}
			written += n
		}
		if written > mostInput {
			return errLongInput
		}
		return nil
	}
	// Each file is open only within its call of Keep, so the calls are nested.
	var openNext func() error
	openNext = func() error {
		if len(files) == len(inputs) {
			return run(afterLeg)
		}
		return g.options.Keep(inputs[len(files)].File, func(file io.Writer) error {
			files = append(files, file)
			return openNext()
		})
	}
	if err := openNext(); !errors.Is(err, errLongInput) {
		return inputs, err
	}
	g.notice("the lines that the program was sent are over 1 GiB, so they are not kept")
	return nil, run(func() error { return nil })
}
