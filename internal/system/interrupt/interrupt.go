// Package interrupt holds how long a command may go on after a signal.
package interrupt

import "time"

// Grace is the time to store and show what was measured. It leaves the system enough of two seconds to
// take back a large heap. Tests lengthen it, so that none depends on the machine's speed.
var Grace = 1500 * time.Millisecond
