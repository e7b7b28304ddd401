package scenarios

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// This file tells whether shards are of one scenario, and joins their plans. All of it is for diffnet's own packages.

// Stored is a scenario in a run directory, with what Plan.Resolved returned for it.
type Stored struct {
	Path     string
	Resolved []byte
}

// LoadMerged returns the plan of a whole scenario from those of all its shards, which must be in order.
// It takes each experiment's graph, data and weights from the shard that ran it.
func LoadMerged(shards []Stored) (*Plan, error) {
	var readers []*reader
	for i, shard := range shards {
		r, err := openStored(shard.Path, shard.Resolved, nil)
		if err != nil {
			return nil, err
		}
		if expected := (record.Shard{Index: i + 1, Count: len(shards)}); r.scope.Shard != expected {
			return nil, input.Place{Source: r.document.folder}.Errorf("it is marked as shard %s, but holds shard %s", expected, r.scope.Shard)
		}
		readers = append(readers, r)
	}
	whole := readers[0]
	for _, r := range readers {
		if difference := r.document.differenceFrom(whole.document); difference != "" {
			return nil, r.ofAnotherScenario(whole, difference)
		}
		whole.repeat(r.remarks)
		whole.document.adopt(r.document)
		whole.storedByShard = append(whole.storedByShard, r.stored)
	}
	files, err := joinFiles(readers)
	if err != nil {
		return nil, err
	}
	whole.document.files = files
	whole.scope = Scope{Purpose: whole.scope.Purpose, Merged: len(shards)}
	return whole.plan(false)
}

func (r *reader) ofAnotherScenario(other *reader, difference string) error {
	return input.Place{Source: r.document.folder}.Errorf("it is a shard of another scenario than %s: %s", other.document.folder, difference)
}

// keyDigests leaves out the keys that only say where files lie, and how others were given.
func (d *document) keyDigests() map[string]digest {
	digests := map[string]digest{"edition": digest(fmt.Sprint(d.edition))}
	scenario := newReader(d).top(d.root)
	for name, entry := range scenario.entries {
		if key := name.node.Value; entry.given() && key != "files" && key != "overrides" && key != "edition" {
			digests[key] = digestOf("", scenario, key)
		}
	}
	return digests
}

// Digest is the same for two plans whose scenarios have the same keys.
func (p *Plan) Digest() string { return p.digest() }

func (d *document) digest() string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, d.keyDigests())))
}

// DifferenceFrom says how the plan's scenario differs from another's, or returns "".
func (p *Plan) DifferenceFrom(other *Plan) string { return p.document.differenceFrom(other.document) }

func (d *document) differenceFrom(other *document) string {
	own, others := d.keyDigests(), other.keyDigests()
	for _, key := range slices.Concat(slices.Sorted(maps.Keys(own)), slices.Sorted(maps.Keys(others))) {
		if own[key] != others[key] {
			return fmt.Sprintf("the key %s differs", key)
		}
	}
	for _, file := range d.files {
		if slices.ContainsFunc(other.files, file.conflictsWith) {
			return file.difference()
		}
	}
	return ""
}

func (f File) conflictsWith(other File) bool {
	return f.named == other.named && f.checksum != other.checksum
}

func (f File) difference() string { return fmt.Sprintf("the content of %s differs", f.named) }

// adopt takes over the overrides and the paths of programs that only another shard's experiments gave rise to.
func (d *document) adopt(other *document) {
	for _, path := range other.overrides {
		d.overrides = appendNew(d.overrides, path)
	}
	paths := childOf(other.root, "files")
	if paths == nil || paths.Kind != yaml.MappingNode {
		return
	}
	if findKey(d.root, "files") < 0 {
		d.root.Content = append(d.root.Content, scalar("files"), &yaml.Node{Kind: yaml.MappingNode})
	}
	own := childOf(d.root, "files")
	for pair := range slices.Chunk(paths.Content, 2) {
		if filepath.IsAbs(pair[1].Value) && findKey(own, pair[0].Value) < 0 {
			own.Content = append(own.Content, pair...)
		}
	}
}

// joinFiles returns the shards' files in the order, and under the names, that an unsharded run gives them.
func joinFiles(readers []*reader) ([]File, error) {
	type reading struct {
		File
		by *reader
	}
	var all []reading
	for _, r := range readers {
		for _, file := range r.document.files {
			all = append(all, reading{file, r})
		}
	}
	slices.SortStableFunc(all, func(a, b reading) int { return cmp.Compare(a.firstUse, b.firstUse) })
	var joined document
	first := map[string]reading{}
	for _, file := range all {
		earlier, seen := first[file.named]
		if seen && file.conflictsWith(earlier.File) {
			return nil, file.by.ofAnotherScenario(earlier.by, file.difference())
		} else if !seen {
			first[file.named] = file
			file.firstUse = 0
			joined.addCopy(file.File)
		}
	}
	return joined.files, nil
}
