package fault

import "github.com/diffnet/diffnet/internal/random"

// delay makes the receiver use what was sent that many rounds ago.
type delay int

func newDelay(f Fault, _ random.Key) effect { return delay(f.Rounds) }

func (d delay) apply(m *message) { m.Lag += int(d) }

func summariseDelay(f Fault, p *Profile) { p.Lag += f.Rounds }
