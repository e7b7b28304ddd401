package cli

import (
	"encoding/json"
	"math"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/scenarios"
)

// packingList is the document in packed.json.
type packingList struct {
	Version string `json:"version"`
	// Scenario is the name of its file.
	Scenario string `json:"scenario"`
	// MostShards is the number beyond which some would be empty. With LeastShards, each takes a modest share of memory.
	MostShards  int `json:"most_shards"`
	LeastShards int `json:"least_shards"`
}

// packCommand is for the Python package, whose workers share no disk.
func (a *app) packCommand() *cobra.Command {
	var settings []string
	var out string
	command := &cobra.Command{
		Use:    "pack COMMAND SCENARIO",
		Short:  "Check a scenario, and copy it with all its files into a folder, for the shards of a command",
		Hidden: true,
		Args:   exactly("a command", "a scenario"),
		RunE: func(command *cobra.Command, args []string) error {
			asIfMerged := scenarios.Scope{Purpose: scenarios.ToPredict, Merged: rundir.MostShards}
			plan, err := a.load(command.Context(), source{args[1], settings, asIfMerged}, acceptAny)
			if err != nil {
				return err
			}
			return pack(out, plan, a.listPacked(rundir.Task{Command: args[0]}, plan))
		},
	}
	addSetFlag(command, &settings)
	command.Flags().StringVar(&out, "out", "", "write to `DIR`")
	_ = command.MarkFlagRequired("out") // the flag exists
	return command
}

func (a *app) listPacked(task rundir.Task, plan *scenarios.Plan) packingList {
	const bytesOfAShard, experimentsOfAShard = 2e9, 5000
	list := packingList{Version: version.String(), Scenario: plan.Name + ".yaml", MostShards: len(plan.Experiments)}
	least := float64(len(plan.Experiments)) / experimentsOfAShard
	if task.Command != "predict" {
		least = max(least, plan.Footprint()/bytesOfAShard)
	}
	list.LeastShards = int(math.Ceil(least))
	if e := plan.Experiments[0]; task.Runs() && len(plan.Experiments) == 1 && e.Trials > 1 {
		if why := e.WhyTrialsStayTogether(); why != "" {
			a.warn("one worker runs the experiment whole, since " + why)
		} else {
			list.MostShards = e.Trials
		}
	}
	return list
}

func pack(path string, plan *scenarios.Plan, list packingList) error {
	source, err := plan.Source()
	if err != nil {
		return err
	}
	listing, err := json.Marshal(list)
	if err != nil {
		return err
	}
	files := append(plan.Files(), scenarios.File{Name: list.Scenario, Data: source}, scenarios.File{Name: "packed.json", Data: listing})
	for i, folder := 0, (rundir.Dir{Path: path}); i < len(files) && err == nil; i++ {
		err = folder.Write(files[i].Name, files[i].Data)
	}
	return err
}
