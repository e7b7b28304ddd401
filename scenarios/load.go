package scenarios

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
)

// Load reads the scenario at a path, or else the built-in of that name, applies
// settings of the form key=value, and checks it.
func Load(name string, settings ...string) (*Plan, error) { return Scope{}.Load(name, settings...) }

// Load is the function of that name, for a part of a scenario or for another purpose than a run.
func (s Scope) Load(name string, settings ...string) (*Plan, error) {
	info, err := os.Stat(name)
	if text, ok := Builtin(name); ok && (err != nil || info.IsDir()) {
		return s.parse(name, []byte(text), settings)
	}
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		return nil, input.Place{Source: name}.Errorf("no such file or built-in scenario; %s", input.Suggest(name, Builtins()))
	}
	data, err := input.ReadFile(name, maxScenarioBytes)
	if err != nil {
		return nil, err
	}
	return s.parse(name, data, settings)
}

// Parse is Load for a scenario whose text is already read. Errors call it by
// path, and the files that it names are found relative to that.
func Parse(path string, data []byte, settings ...string) (*Plan, error) {
	return Scope{}.parse(path, data, settings)
}

func (s Scope) parse(path string, data []byte, settings []string) (*Plan, error) {
	r, err := openDocument(path, data, settings)
	if err != nil {
		return nil, err
	}
	r.scope = s
	return r.plan(len(settings) > 0)
}

// openDocument returns a reader of a scenario's text, with the settings applied.
func openDocument(path string, data []byte, settings []string) (*reader, error) {
	text, err := input.Text(path, data, maxScenarioBytes)
	if err != nil {
		return nil, err
	}
	d := &document{source: path, text: text, folder: filepath.Dir(path), origins: map[*yaml.Node]string{}}
	if d.root, err = parseYAML(path, text); err != nil {
		return nil, err
	}
	if d.root == nil || d.root.Kind != yaml.MappingNode {
		return nil, d.place(d.root).Errorf("expected a scenario, with keys such as topology and cost; `diffnet init` writes one")
	}
	for _, setting := range settings {
		if err := d.set(setting); err != nil {
			return nil, err
		}
	}
	r := newReader(d)
	readEdition(r.top(d.root))
	return r, r.err
}

// plan builds the experiments in the reader's scope. hasSettings says that some were applied.
func (r *reader) plan(hasSettings bool) (*Plan, error) {
	d := r.document
	points := readSweep(r.top(d.root).get("sweep"))
	if hasSettings || slices.Contains(d.overrides, "sweep") { // grids that differed only in a key that a setting has fixed are now the same
		listed := len(points)
		points = distinct(points)
		if len(points) < listed { // a stored scenario must leave out the same
			d.overrides = appendNew(d.overrides, "sweep")
		}
	}
	r.sweepSize = len(points)
	experiments := r.experiments(r.scope.own(points))
	if r.err == nil {
		readWishes(r.top(d.root).get("figures"), experiments, points)
		r.shareRecording(experiments, points)
	}
	if r.err != nil {
		return nil, r.err
	}
	plan := &Plan{
		Name: strings.TrimSuffix(filepath.Base(d.source), filepath.Ext(d.source)), Experiments: experiments,
		Warnings: slices.Concat(r.Notes, warnings(experiments)), Readings: r.Readings,
		document: d, parts: r.parts, strategyFiles: r.strategyFiles, scope: r.scope, sweepSize: r.sweepSize,
		digest: sync.OnceValue(d.digest),
	}
	plan.leaveToTheFirstShard()
	return plan, nil
}

func (r *reader) experiments(points [][]Parameter) (experiments []*Experiment) {
	r.checkSketch(points, nil)
	for i := 0; i < len(points) && r.err == nil; i++ {
		if shards := r.storedByShard; shards != nil {
			r.stored = shards[i%len(shards)]
		}
		known := len(r.document.files)
		experiments = append(experiments, r.experiment(points[i]))
		for f := known; f < len(r.document.files) && !r.scope.Shard.IsWhole(); f++ {
			r.document.files[f].firstUse = r.scope.Shard.Position(i) - r.sweepSize
		}
		if i == 0 && len(points) > 1 {
			r.checkSketch(points, experiments[0])
		}
	}
	return experiments
}

// distinct leaves out the points that have come before.
func distinct(points [][]Parameter) [][]Parameter {
	seen := map[string]bool{}
	return slices.DeleteFunc(points, func(point []Parameter) bool {
		var id strings.Builder
		for _, p := range point {
			fmt.Fprintf(&id, "%q%q", p.Key, p.Value)
		}
		again := seen[id.String()]
		seen[id.String()] = true
		return again
	})
}

// Source returns the scenario as YAML, with the settings applied. It names its
// edition, and reads its files from the copies that Files lists.
func (p *Plan) Source() ([]byte, error) { return p.document.encode(p.document.root, nil) }

// encode writes a scenario. It lists the swept keys under overrides, so that they count as given with --set.
func (d *document) encode(root *yaml.Node, swept []Parameter) ([]byte, error) {
	block := *root
	block.Style = 0
	dropKeys(&block, "edition")
	block.Content = append(block.Content, scalar("edition"), unquoted(strconv.Itoa(d.edition)))
	dropKeys(&block, "overrides")
	if overrides := d.overridesWith(swept); overrides.Content != nil {
		block.Content = append(block.Content, scalar("overrides"), overrides)
	}
	dropKeys(&block, "files")
	if len(d.files) > 0 {
		copies := &yaml.Node{Kind: yaml.MappingNode}
		for _, file := range d.files {
			copies.Content = append(copies.Content, scalar(file.named), scalar(file.Name))
		}
		block.Content = append(block.Content, scalar("files"), copies)
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(&block), encoder.Close())
	return text.Bytes(), err
}

func (d *document) overridesWith(swept []Parameter) *yaml.Node {
	list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, path := range d.overrides {
		list.Content = append(list.Content, scalar(path))
	}
	for _, p := range swept {
		list.Content = append(list.Content, scalar(p.Key))
	}
	return list
}
