// Package numbers holds runs on real processes to golden cases, published recursions and the paper.
package numbers

import (
	"testing"

	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMain(m *testing.M) { shell.Main(m) }
