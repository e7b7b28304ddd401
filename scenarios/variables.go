package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file chooses among the variables of a .mat or .npz file. It guesses only where one choice alone makes sense.

func isSquare(v arrayfile.Variable) bool { return v.Rows == v.Columns }

func isNarrow(v arrayfile.Variable) bool { return min(v.Rows, v.Columns) <= 3 && !isVector(v) }

func isVector(v arrayfile.Variable) bool { return min(v.Rows, v.Columns) == 1 }

func listVariables(variables []arrayfile.Variable) string {
	var words []string
	for _, v := range variables {
		if v.Unreadable != "" {
			words = append(words, v.Name)
		} else {
			words = append(words, fmt.Sprintf("%s (%d x %d)", v.Name, v.Rows, v.Columns))
		}
	}
	return input.List(words, 12)
}

// candidates returns the variables that could hold a table, a graph or a matrix.
func (c *content) candidates() []arrayfile.Variable {
	if len(c.variables) == 1 {
		return c.variables
	}
	return slices.DeleteFunc(slices.Clone(c.variables), func(v arrayfile.Variable) bool {
		return v.Unreadable != "" || max(v.Rows, v.Columns) < 2 || v.Rows == 0
	})
}

var arrayLimits = arrayfile.Limits{MaxBytes: maxFileBytes, MaxValues: maxDataValues}

// find returns the variable of a name, or nil.
func (c *content) find(name string) *arrayfile.Variable {
	found, _, _ := arrayfile.Find(c.variables, name, arrayLimits)
	return found
}

// grid returns the matrices of the MATPOWER case that key names, or of the file's only one. They are nil if there is none.
func (c *content) grid(key value) (buses, branches *arrayfile.Array) {
	const leastColumns = 11
	var cases []string
	if key.given() {
		cases = []string{strings.TrimSuffix(key.text(), ".branch") + "."}
	} else if !slices.ContainsFunc(c.candidates(), func(v arrayfile.Variable) bool { return isSquare(v) && !strings.Contains(v.Name, ".") }) {
		for _, v := range c.variables {
			if prefix, found := strings.CutSuffix(v.Name, "branch"); found {
				cases = append(cases, prefix)
			}
		}
	}
	if len(cases) != 1 {
		return nil, nil
	}
	bus, branch := c.find(cases[0]+"bus"), c.find(cases[0]+"branch")
	if bus == nil || branch == nil || min(bus.Columns, branch.Columns) < leastColumns {
		return nil, nil
	}
	buses, busErr := bus.Read()
	branches, branchErr := branch.Read()
	if busErr != nil || branchErr != nil { // the usual way of reading an array says why
		return nil, nil
	}
	c.used = []string{bus.Name, branch.Name}
	return buses, branches
}

// named returns the variables that a key names.
func (c *content) named(key value) (chosen []arrayfile.Variable) {
	for _, item := range key.oneOrMore() {
		found, among, err := arrayfile.Find(c.variables, item.text(), arrayLimits)
		switch {
		case err != nil:
			item.fail("%s: %v", c.path, err)
		case found != nil:
			chosen = append(chosen, *found)
		case c.variables[0].Name == "":
			item.fail("%s holds one array, which has no name", c.path)
		default:
			item.fail("%s has no variable %q; it holds %s", c.path, input.Shorten(item.text()), listVariables(among))
		}
	}
	return chosen
}

// recordChoice records the chosen variables. Unless the user chose them, it notes which were passed over.
func (c *content) recordChoice(chosen []arrayfile.Variable, byUser bool) {
	for _, v := range chosen {
		if v.Name != "" {
			c.used = append(c.used, v.Name)
		}
	}
	others := slices.DeleteFunc(slices.Clone(c.variables), func(v arrayfile.Variable) bool {
		return v.Name == "" || slices.Contains(c.used, v.Name) || v.Unreadable == "" && max(v.Rows, v.Columns) < 2
	})
	if !byUser && len(others) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("took %s, and not %s; the key variable chooses", strings.Join(c.used, " and "), listVariables(others)))
	}
}

// array returns the variable that key names, or else the only one, or the only one that suits. It returns nil after an error.
func (c *content) array(key value, suits func(arrayfile.Variable) bool) *arrayfile.Array {
	chosen := c.named(key)
	if !key.given() {
		chosen = c.candidates()
		if len(chosen) > 1 {
			chosen = slices.DeleteFunc(chosen, func(v arrayfile.Variable) bool { return !suits(v) })
		}
	}
	if len(chosen) != 1 {
		key.fail("%s holds %s; choose one", c.path, listVariables(c.variables))
		return nil
	}
	c.recordChoice(chosen, key.given())
	array, err := chosen[0].Read()
	key.report(err)
	return array
}

// variablesIn returns the variables that some keys name. A name that is no variable is skipped, since it may name a column.
func (c *content) variablesIn(cost value, keys ...string) (chosen []arrayfile.Variable) {
	for _, name := range keys {
		for _, item := range cost.get(name).oneOrMore() {
			if found := c.find(item.text()); found != nil {
				chosen = append(chosen, *found)
			}
		}
	}
	return chosen
}

// notAmong returns the variables of a list that are not in another.
func notAmong(list, others []arrayfile.Variable) []arrayfile.Variable {
	return slices.DeleteFunc(slices.Clone(list), func(v arrayfile.Variable) bool {
		return slices.ContainsFunc(others, func(other arrayfile.Variable) bool { return other.Name == v.Name })
	})
}

// dataVariables returns the variables of a cost's data, with the target's last unless the scenario says otherwise.
func (c *content) dataVariables(cost value) []arrayfile.Variable {
	key, target := cost.get("variable"), c.variablesIn(cost, "target")
	chosen := c.named(key)
	chosen = append(chosen, notAmong(c.variablesIn(cost, "node_column", "features", "target"), chosen)...)
	if key.given() || target != nil && c.variablesIn(cost, "features") != nil {
		c.recordChoice(chosen, true)
		return chosen
	}
	if target != nil {
		fitting := slices.DeleteFunc(notAmong(c.candidates(), chosen), func(other arrayfile.Variable) bool { return !looksLikeTarget(target[0], other) })
		if len(fitting) == 1 {
			chosen = append(fitting, chosen...)
			c.recordChoice(chosen, false)
			return chosen
		}
	}
	chosen = c.candidates()
	if len(chosen) == 2 && looksLikeTarget(chosen[0], chosen[1]) {
		slices.Reverse(chosen)
	}
	if len(chosen) == 1 || len(chosen) == 2 && (target != nil || looksLikeTarget(chosen[1], chosen[0])) {
		c.recordChoice(chosen, false)
		return chosen
	}
	key.fail("%s holds %s; choose one, or list several to put side by side with the target last, as in [X, y]", c.path, listVariables(c.variables))
	return nil
}

// looksLikeTarget reports whether a variable is a vector with one value for each sample of the other.
func looksLikeTarget(v, other arrayfile.Variable) bool {
	length := max(v.Rows, v.Columns)
	return isVector(v) && (other.Rows == length || other.Columns == length) && (!isVector(other) || isTargetName(v.Name) && !isTargetName(other.Name))
}

// dataTable puts a cost's variables side by side. It returns nil after an error.
func (c *content) dataTable(cost value) *table.Table {
	chosen := c.dataVariables(cost)
	if cost.err != nil {
		return nil
	}
	// A matrix may be transposed, but the length of a vector is always the number of samples.
	samples := chosen[0].Rows
	if i := slices.IndexFunc(chosen, isVector); i >= 0 && len(chosen) > 1 {
		samples = max(chosen[i].Rows, chosen[i].Columns)
	}
	var parts []*table.Table
	room := maxDataValues
	for _, variable := range chosen {
		part, err := c.dataPart(variable, samples, room)
		cost.report(err)
		if err != nil {
			return nil
		}
		parts = append(parts, part)
		room -= samples * part.Width()
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return table.Join(c.path, c.used, parts)
}

// dataPart returns a variable with one row for each sample.
func (c *content) dataPart(variable arrayfile.Variable, samples, room int) (*table.Table, error) {
	array, err := variable.Read()
	if err != nil {
		return nil, err
	}
	if array.Rows != samples && array.Columns != samples {
		return nil, input.Place{Source: c.path}.Errorf("%s is %d x %d, so it does not have one row for each of %d samples", variable.Name, array.Rows, array.Columns, samples)
	}
	part, err := table.FromArray(c.path, array, room)
	if err != nil || array.Rows == samples {
		return part, err
	}
	if !isVector(variable) {
		c.notes = append(c.notes, variable.Name+" has one column for each sample, so it was transposed")
	}
	return part.Transpose(), nil
}
