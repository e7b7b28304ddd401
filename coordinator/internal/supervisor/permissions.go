package supervisor

import (
	"slices"

	"github.com/diffnet/diffnet/msg"
)

// permissions returns the subjects on which a worker's process needs to publish and
// to subscribe. The embedded broker allows it no others.
func (s *Supervisor) permissions(w *worker) (publish, subscribe []string) {
	session := s.session
	publish = []string{session.Reports(w.index), session.Parts(w.index, msg.Coordinator)}
	subscribe = []string{session.Orders(w.index), session.Pings(), session.AllParts(w.index)}
	peers := map[*worker]bool{}
	for _, k := range w.nodes {
		publish = append(publish, session.Neighbourhood(k))
		subscribe = append(subscribe, session.Inbox(k))
		for _, l := range s.settings.Graph.Neighbours(k) {
			publish = append(publish, session.Direct(k, l))
			subscribe = append(subscribe, session.Neighbourhood(l))
			peers[s.workerOf[l]] = true
		}
	}
	for peer := range peers {
		publish = append(publish, session.Parts(w.index, peer.index))
	}
	slices.Sort(subscribe)
	return publish, slices.Compact(subscribe)
}
