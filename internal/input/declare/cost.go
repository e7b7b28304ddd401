package declare

// Data says what a kind of cost takes as each node's data.
type Data int

// The kinds of data.
const (
	// Rows are rows of features, each with a number as its target.
	Rows Data = iota
	// TwoClasses are rows whose targets are +1 and -1. A scenario may give any two labels.
	TwoClasses
	// QuadraticForm is a symmetric matrix in place of the features, and a vector in place of the targets.
	QuadraticForm
	// ManyClasses are rows whose targets number their classes from 0. A scenario may give any labels.
	ManyClasses
	// Stream is a regressor's covariance in place of the features, and a model in place of the targets.
	Stream
)

// HasRows reports whether the data is rows of features, each with a target.
func (d Data) HasRows() bool { return d != QuadraticForm && d != Stream }

// Minimum is what a kind of cost knows of the minimiser of the nodes' sum.
// With the zero value, Newton's method searches for the minimiser.
type Minimum struct {
	// LeastSquares says that the minimiser is the least-squares solution of all nodes' rows.
	LeastSquares bool
	// MissingWithoutRidge is the error for rows of full rank on which, without a ridge, no minimiser is found.
	// It is empty if such rows always have one.
	MissingWithoutRidge string
}

// Cost is what a reader of scenarios needs to know of one kind of cost.
// S is always cost.Spec. It is a parameter because model/cost imports this package.
type Cost[S any] struct {
	Keys    []*Key
	Data    Data
	Minimum Minimum
	// Read fills in a spec's own keys.
	Read func(spec *S, source Source)
}
