package stress_test

import (
	"os"
	"testing"

	"github.com/diffnet/diffnet"
)

// A failure is confirmed on processes that run this binary.
func TestMain(m *testing.M) {
	diffnet.Init()
	os.Exit(m.Run())
}
