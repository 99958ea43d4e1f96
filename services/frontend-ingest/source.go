package ingest

import (
	"context"
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// maxConnections is how many peers may send to one TCP server link at once.
const maxConnections = 32

const (
	stateUp      = "up"
	stateWaiting = "waiting"
	stateDown    = "down"
)

// source is a link at work: one of the mission file's, or a spacecraft's uploads.
type source struct {
	config.Link
	craft    *spacecraft
	kind     string
	events   *reporter
	contacts *contactWatch
	lastData atomic.Int64
	// format is nil unless the link has the frames of a stream.
	format atomic.Pointer[stream.Format]

	mu       sync.Mutex
	address  string
	problem  string
	sessions []*session
	files    uint64
	// finished holds the counters of all files.
	finished api.LinkCounters
}

func (c *spacecraft) newSource(settings config.Link) *source {
	s := &source{Link: settings, craft: c, events: c.newReporter("link", settings.Name), contacts: newContactWatch(settings.Contact)}
	if s.kind, s.address = settings.Transport(); s.kind == "" {
		s.kind = config.UploadLink
	}
	return s
}

// open takes hold of what the link needs, and returns the function that runs it.
// That function lets go again, at once if ctx has ended.
func (s *source) open() (run func(context.Context), err error) {
	switch {
	case s.TCPClient != "":
		return s.runClient, nil
	case s.TCPServer != "":
		return s.openServer()
	case s.UDP != "":
		return s.openUDP()
	case s.Folder != "":
		return s.openFolder()
	}
	return func(context.Context) {}, nil
}

// acquire returns a session for a peer that has just appeared.
func (s *source) acquire() (*session, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.problem = ""
	for _, idle := range s.sessions {
		if !idle.busy {
			idle.busy = true
			return idle, nil
		}
	}
	if len(s.sessions) == maxConnections {
		return nil, fmt.Errorf("there are already %d connections", maxConnections)
	}
	added, err := newSession(s)
	if err == nil {
		added.busy = true
		s.sessions = append(s.sessions, added)
	}
	return added, err
}

func (s *source) release(session *session) {
	session.receive(nil, true)
	s.mu.Lock()
	defer s.mu.Unlock()
	session.busy = false
	session.review(false)
}

// setProblem records why the link is down, or nil. Only a change is an event.
func (s *source) setProblem(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	was := s.problem
	s.problem = ""
	if err != nil {
		s.problem = err.Error()
	}
	if was == "" && err != nil {
		s.events.raise(linkDown, err.Error)
	} else if was != "" && err == nil {
		s.events.raise(linkUp, func() string { return "working again" })
	}
}

func (s *source) setAddress(address net.Addr) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.address = address.String()
}

func (s *source) addFile(counters api.LinkCounters) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files++
	addCounters(&s.finished, counters)
}

// tend is called at each tick, to raise the events that are due.
func (s *source) tend(final bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, session := range s.sessions {
		if final {
			session.end()
		}
		session.review(session.busy)
	}
	s.tendContact(final)
	s.events.summarize(final)
}

func (s *source) status() api.LinkStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := api.LinkStatus{
		Spacecraft: s.craft.Name, Name: s.Name, Kind: s.kind, Address: s.address,
		State: stateWaiting, Problem: s.problem, Files: s.files,
	}
	if last := s.lastData.Load(); last != 0 {
		status.LastData = tai.Time(last).String()
	}
	if s.Folder != "" || s.kind == config.UploadLink {
		status.State = stateUp
	}
	if s.problem != "" {
		status.State = stateDown
	}
	addCounters(&status.LinkCounters, s.finished)
	for _, session := range s.sessions {
		counters, locked := session.review(session.busy)
		addCounters(&status.LinkCounters, counters)
		status.Locked = status.Locked || locked
		if session.busy {
			status.State = stateUp
		}
	}
	return status
}
