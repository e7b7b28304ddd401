package source

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

// fusion is a fused multiply-add in the compiler's output. It rounds once where
// other processors round twice, unless the product is written float64(a*b).
type fusion struct{ function, place string }

var fusedInstruction = regexp.MustCompile(`\((.+:\d+)\)\tFN?M(?:ADD|SUB)[DS]\t`)

// compileForARM returns the fusions in some packages, with what they inline.
func compileForARM(t *testing.T, packages ...string) (fusions []fusion) {
	t.Helper()
	build := exec.Command("go", append([]string{"build", "-gcflags=-S"}, packages...)...)
	// CI has built the dependencies for this target already.
	build.Env = append(os.Environ(), "GOOS=darwin", "GOARCH=arm64", "CGO_ENABLED=0")
	listing, err := build.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, listing[max(0, len(listing)-2000):])
	}
	var function string
	for line := range strings.Lines(string(listing)) {
		name, _, begins := strings.Cut(line, " STEXT ")
		if begins {
			function = name
		}
		if !strings.Contains(line, "\tF") { // it spares the expression most of a million lines
			continue
		}
		if match := fusedInstruction.FindStringSubmatch(line); match != nil {
			fusions = append(fusions, fusion{function, match[1]})
		}
	}
	if function == "" {
		t.Fatalf("the compiler listed no function of %v", packages)
	}
	return slices.Compact(fusions)
}

var curvatureCode = regexp.MustCompile(`/model/cost\.\(\*\w+\)\.(AddProduct|slopes)$|/model/cost\.\(\*Blend\)\.`)

// optimumCode finds the minimiser of the summed costs, or looks at them around it.
var optimumCode = regexp.MustCompile(`/proximal\.model\.|/scenarios\.looksRegular`)

// momentsCode sums up the trials for a learning curve.
var momentsCode = regexp.MustCompile(`\)\.sumUp$|/lanes\.RowProducts$`)

// trackCode is the part of the coordinator that follows an experiment.
var trackCode = regexp.MustCompile(`/coordinator\.(\(\*)?(track|nodeStates|pacer|scorer|reviewer)\b`)

// mayFuse leaves out what never computes an estimate: gonum's loops inside the Hessians,
// Newton's method, the moments of a learning curve, and all of the coordinator but the part that follows an experiment.
func mayFuse(f fusion) bool {
	return strings.Contains(f.place, "gonum.org/") && curvatureCode.MatchString(f.function) || optimumCode.MatchString(f.function) || momentsCode.MatchString(f.function) ||
		strings.Contains(f.function, "/coordinator.") && !trackCode.MatchString(f.function)
}

func TestNoMultiplyAddThatReachesAMeasurementIsFused(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	fusions := compileForARM(t, "../../node", "../../model/...", "../../scenarios/...", "../../coordinator/...",
		"../../internal/language/algorithm", "../../internal/language/stepper",
		"../../internal/language/compression", "../../internal/network/drift", "../../internal/numeric/proximal", "../../internal/numeric/lanes", "../../internal/numeric/random", "../../internal/record")
	for _, f := range slices.DeleteFunc(fusions, mayFuse) {
		t.Errorf("%s: arm64 fuses a multiply-add in %s; write the product as float64(a*b)", f.place, f.function)
	}
}

func TestTheSearchForFusedMultiplyAddsCanFail(t *testing.T) {
	t.Parallel()
	var found []string
	for _, f := range slices.DeleteFunc(compileForARM(t, "./testdata/fused"), mayFuse) {
		found = append(found, f.function[strings.LastIndex(f.function, ".")+1:])
	}
	if want := []string{"Bare", "Halved"}; !slices.Equal(found, want) {
		t.Errorf("found %v, want %v", found, want)
	}
}
