package supervisor

import (
	"fmt"
	"slices"
)

// Placement says where a process runs, and which nodes it hosts.
type Placement struct {
	Process int
	// A process has a PID on this host, or else an Agent.
	PID   int
	Agent string
	Nodes []string
}

// place deals the nodes to processes, and those to hosts, so that few links cross between either.
func (s *Supervisor) place() error {
	n := s.settings.Graph.Len()
	processes := s.settings.Processes
	quotas, err := s.quotas()
	if err != nil {
		return err
	}
	// The first i processes get i n / processes nodes, so a host's number of nodes follows from its quota.
	sizes := make([]int, len(quotas))
	first := 0
	for host, quota := range quotas {
		sizes[host] = (first+quota)*n/processes - first*n/processes
		first += quota
	}
	s.workerOf = make([]*worker, n)
	for host, hosted := range s.settings.Graph.Partition(sizes) {
		for _, nodes := range s.divide(hosted, quotas[host]) {
			w := &worker{index: len(s.workers), nodes: nodes}
			if s.agents != nil {
				w.agent = s.agents[host]
			}
			s.workers = append(s.workers, w)
			for _, k := range nodes {
				s.workerOf[k] = w
			}
		}
	}
	return nil
}

// quotas returns each host's number of processes. They are as even as the hosts' room allows.
func (s *Supervisor) quotas() ([]int, error) {
	processes := s.settings.Processes
	if s.agents == nil {
		return []int{processes}, nil
	}
	quotas := make([]int, len(s.agents))
	left := processes
	for i, a := range slices.Backward(s.agents) { // the one with the least room comes first
		quotas[i] = max(0, min(a.Room, left/(i+1)))
		left -= quotas[i]
	}
	if left > 0 {
		return nil, fmt.Errorf("the agents have room for %d of the %d processes; raise their --capacity, or pack the nodes with --processes", processes-left, processes)
	}
	return quotas, nil
}

// divide splits one host's nodes among its processes.
func (s *Supervisor) divide(nodes []int, processes int) [][]int {
	if processes == len(nodes) {
		return slices.Collect(slices.Chunk(nodes, 1))
	}
	sizes := make([]int, processes)
	for i := range sizes {
		sizes[i] = (i+1)*len(nodes)/processes - i*len(nodes)/processes
	}
	parts := s.settings.Graph.Subgraph(nodes).Partition(sizes)
	for _, part := range parts {
		for i, local := range part {
			part[i] = nodes[local]
		}
	}
	return parts
}

// placements describes the running processes.
func (s *Supervisor) placements() []Placement {
	var all []Placement
	for _, w := range s.running() {
		p := Placement{Process: w.index, PID: w.pid, Nodes: s.names(w)}
		if w.agent != nil {
			p.Agent = w.agent.Name
		}
		all = append(all, p)
	}
	return all
}
