// Package supervisor keeps the processes of a network's nodes running. It places
// the nodes on processes and agents, starts and kills those processes, pings them,
// sends them orders and gathers their reports.
//
// It knows no mathematics: nodes are numbers, and it passes their seeds and states on unread.
package supervisor

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/broker"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/msg"
)

// Settings says what to run, and where.
type Settings struct {
	// Graph gives the nodes' links, and their names for messages to the user.
	Graph *topology.Graph
	Load  Load
	// Processes is how many processes share the nodes. 0 means one for each node.
	Processes int
	// Server is the NATS server to use. Without a URL, the supervisor starts its own.
	Server msg.Server
	// Agents is how many other hosts run the processes. They must answer within
	// AgentWait, by default a minute. With no agents, the processes run on this host.
	Agents    int
	AgentWait time.Duration
	// Patience is how long a process may be silent while others answer. The default is 5 s.
	Patience time.Duration
}

// Observer is told what happens, on the goroutine that is calling the supervisor.
type Observer interface {
	// Event reports something that belongs in the run's record, with the names of the nodes concerned.
	Event(kind record.EventKind, text string, nodes ...string)
	// Notice reports something that is only worth showing.
	Notice(text string)
	// Placed lists all running processes, after some were started or killed for a leg.
	Placed(running []Placement)
	// Ignored reports one malformed message.
	Ignored()
}

// Supervisor runs one session of node processes. It is not safe for concurrent use,
// and it watches the processes only while one of its calls is waiting.
type Supervisor struct {
	settings Settings
	observer Observer

	session msg.Session
	// broker is nil when the server is somebody else's.
	broker *broker.Broker
	conn   *msg.Conn

	// workers is indexed by process number, and workerOf by node. Neither changes after Start.
	workers, workerOf []*worker
	// fanIn is the most messages that can be on their way to one process, or to the coordinator.
	fanIn int
	// byID holds exactly the workers whose process is not nil.
	byID map[uuid.UUID]*worker
	// starting counts the workers in byID that have not yet greeted.
	starting int
	// exits carries the exits of processes on this host, until closed is closed.
	exits  chan launch.Exit
	closed chan struct{}

	// agents is nil when processes run on this host.
	agents []*agent
	// agentExits holds the exits that agents have reported. Each key is also one of byID.
	agentExits map[uuid.UUID]msg.Exit
	// renewals has one goroutine for each agent.
	renewals sync.WaitGroup

	heartbeat heartbeat
	leg       pendingLeg
}

// Start connects to NATS, finds the agents and places the nodes. Processes are started later, by Prepare.
func Start(ctx context.Context, settings Settings, observer Observer) (*Supervisor, error) {
	nodes := settings.Graph.Len()
	settings.Processes = min(cmp.Or(settings.Processes, nodes), nodes)
	s := &Supervisor{
		settings:   settings,
		observer:   observer,
		session:    msg.Session(uuid.New()),
		byID:       map[uuid.UUID]*worker{},
		exits:      make(chan launch.Exit),
		closed:     make(chan struct{}),
		agentExits: map[uuid.UUID]msg.Exit{},
		heartbeat:  newHeartbeat(settings.Patience, settings.Processes/max(settings.Agents, 1)),
	}
	if err := s.setUp(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Supervisor) setUp(ctx context.Context) error {
	if err := s.connect(); err != nil {
		return err
	}
	if s.settings.Agents > 0 {
		if err := s.findAgents(ctx); err != nil {
			return err
		}
	}
	if err := s.place(); err != nil {
		return err
	}
	s.estimateLoad()
	return s.checkHostLimits()
}

func (s *Supervisor) connect() (err error) {
	server := s.settings.Server
	connect := msg.Connect
	if server.URL == "" {
		if s.broker, err = broker.Start(); err != nil {
			return err
		}
		server = s.broker.Grant([]string{">"}, []string{">"})
	} else if s.settings.Agents > 0 {
		connect = msg.Reach // a cluster is often started all at once, so its server may not be up yet
	}
	if s.conn, err = connect(server, "diffnet coordinator", 4096+16*s.settings.Processes); err != nil {
		return err
	}
	s.conn.Join(s.session, msg.Coordinator, 1) // a process gets one order at a time
	return s.conn.Subscribe(s.session.AllReports(), s.session.AllRolls(), s.session.Pings())
}

// Processes returns the number of processes over which the nodes are spread.
func (s *Supervisor) Processes() int { return s.settings.Processes }

// Close kills the processes, and closes the connection and any embedded broker.
func (s *Supervisor) Close() {
	s.heartbeat.ticker.Stop()
	s.kill(s.running()...)
	close(s.closed)
	s.renewals.Wait()
	if s.conn != nil {
		s.conn.Close() // which first sends the agents' last assignments
	}
	if s.broker != nil {
		s.broker.Close()
	}
}
