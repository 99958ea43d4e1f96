package live

import (
	"encoding/json"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// maxQueued is how many bytes of samples may wait for one client.
const maxQueued = 2 << 20

const (
	samplePrefix  = `{"type":"` + api.LiveSample + `",`
	currentPrefix = `{"type":"` + api.LiveCurrent + `",`
)

// sample is a value as text, which all who want it share.
type sample struct {
	text    string // a JSON object without its opening brace, and a line feed
	time    tai.Time
	level   string
	indexes []uint32
}

// sampleText adds a name and an expiry to a JSON object.
func sampleText(name, object string, expires tai.Time) string {
	quoted, _ := json.Marshal(name) // text cannot fail
	var expiry string
	if expires != 0 {
		expiry = `,"expires":"` + expires.String() + `"`
	}
	return `"parameter":` + string(quoted) + "," + object[1:len(object)-1] + expiry + "}\n"
}

// line is a line of a stream, in two parts.
type line struct{ prefix, text string }

func notice(n api.LiveNotice) line {
	text, _ := json.Marshal(n) // it has only text, numbers and times
	return line{text: string(text) + "\n"}
}

// subscriber is one client's queue. Its feed's lock guards it.
type subscriber struct {
	names  []string
	choice choice
	wake   chan struct{}

	queue  []line
	queued int // bytes of what offer and tell put there
	// gap, while it is not nil, counts the samples for which the queue had no room.
	gap *api.LiveNotice
	// stored has the packet ids of the values that came from the limits service, by name.
	stored map[string]string
}

func newSubscriber(names []string) *subscriber {
	return &subscriber{names: names, wake: make(chan struct{}, 1), stored: map[string]string{}}
}

func (s *subscriber) push(l line) { s.queue = append(s.queue, l) }

// full reports whether the client has fallen behind. It stays so until the queue is drained, so that a gap is whole.
func (s *subscriber) full() bool {
	if s.gap == nil && s.queued >= maxQueued {
		s.gap = &api.LiveNotice{Type: api.LiveMissed}
	}
	return s.gap != nil
}

func (s *subscriber) offer(value *sample) {
	if !s.full() {
		s.queued += len(value.text)
		s.push(line{samplePrefix, value.text})
		return
	}
	if s.gap.Samples++; s.gap.Samples == 1 {
		s.gap.From, s.gap.To = value.time, value.time
	}
	s.gap.From, s.gap.To = min(s.gap.From, value.time), max(s.gap.To, value.time)
}

// tell queues a notice of a kind that is made good after a gap.
func (s *subscriber) tell(l line) {
	if !s.full() {
		s.queued += len(l.text)
		s.push(l)
	}
}

func (s *subscriber) announce() {
	s.tell(notice(api.LiveNotice{Type: api.LiveParameters, Database: s.choice.version, Matches: s.choice.matches}))
}

func (s *subscriber) wakeIfDue() {
	if len(s.queue) == 0 {
		return
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}
