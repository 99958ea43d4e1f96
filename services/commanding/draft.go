package commanding

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// maxEntryBytes leaves room in a Kafka record.
const maxEntryBytes = 3 << 20

// draft is an entry that is encoded and checked, and not yet queued.
type draft struct {
	step *pb.CommandStep
	// command is nil for a file.
	command *outgoing
}

// drafter turns a submission into drafts. It changes nothing, so it serves dry runs too.
type drafter struct {
	craft   *config.Spacecraft
	db      *registry.Database
	watcher watcher
	mode    verify.Mode
}

// drafts returns an *api.Error for the first entry that is at fault, with that entry.
func (d drafter) drafts(s submission) (drafts []draft, faulty *pb.QueueEntry, err error) {
	if len(s.Entries) == 0 || len(s.Entries) > maxWaiting {
		return nil, nil, api.Errorf(http.StatusBadRequest, "a request must have 1 to %d entries, not %d", maxWaiting, len(s.Entries))
	}
	if s.Database != "" && s.Database != d.db.Name {
		return nil, s.Entries[0], api.Errorf(http.StatusConflict, "database %s was activated while the request was being made", d.db.Name)
	}
	now := tai.Now()
	due := now
	for _, asked := range s.Entries {
		entry := proto.CloneOf(asked)
		due = max(due.Add(time.Duration(entry.Delay)), tai.Time(entry.NotBefore))
		var made []draft
		if entry.Transfer != nil {
			made, err = d.file(entry)
		} else {
			made, err = d.command(entry, s.Author)
		}
		if err == nil && entry.Expires != 0 && entry.Expires <= max(int64(now), entry.NotBefore) {
			err = fmt.Errorf("it expires at %s, before it could go", tai.Time(entry.Expires))
		}
		if err == nil && (entry.SizeVT() > maxEntryBytes || len(drafts)+len(made) > maxWaiting) {
			err = fmt.Errorf("an entry may take %d bytes, and a request may give %d entries", maxEntryBytes, maxWaiting)
		}
		if err != nil {
			status := http.StatusBadRequest
			if refusal, ok := errors.AsType[*api.Error](err); ok {
				status = refusal.Status
			}
			return nil, asked, api.Errorf(status, "%v", placed(asked, err))
		}
		for _, m := range made {
			m.step.Kind, m.step.Time, m.step.Database = pb.StepKind_STEP_KIND_QUEUED, int64(now), d.db.Name
			m.step.Author, m.step.Reason = s.Author, s.Reason
			m.step.Entry.Expires = cmp.Or(entry.Expires, int64(due.Add(lifetime(d.craft))))
			due = due.Add(d.occupies(m))
		}
		drafts = append(drafts, made...)
	}
	if s.Fingerprint != "" && s.Fingerprint != fingerprint(drafts) {
		return nil, s.Entries[0], api.Errorf(http.StatusConflict, "the bytes or the significance are no longer those that the dry run showed")
	}
	return drafts, nil, nil
}

// occupies estimates how long an entry keeps the next one waiting, so that a long request does not expire by its own length.
func (d drafter) occupies(m draft) (wait time.Duration) {
	if m.command != nil {
		handling, _ := m.command.packet.Command.Definition.Handling() // it was read before
		wait = handling.Delay
	}
	if u := d.craft.Uplink; u != nil && u.BitRate > 0 {
		const framing = 32 // bytes, about; coding adds a seventh, and a file's headers a little more
		bits := (len(m.step.Packet) + len(m.step.Entry.Transfer.GetData()) + framing) * 10
		wait += time.Duration(bits) * time.Second / time.Duration(u.BitRate)
	}
	return wait
}

func (d drafter) command(entry *pb.QueueEntry, author string) (drafts []draft, err error) {
	packets, err := encodeEntry(d.db, d.watcher, entry, nil)
	if err != nil {
		return nil, err
	}
	if len(packets) == 0 {
		return nil, fmt.Errorf("%s is a block of no commands", entry.Command)
	}
	for i, packet := range packets {
		c, own := &outgoing{author: author, db: d.db, packet: packet}, entry
		if len(packets) > 1 {
			own = proto.CloneOf(entry)
			if own.Part = uint32(i); i > 0 {
				own.Delay = 0
			}
			if i < len(packets)-1 {
				own.Checks = nil
			}
		}
		c.checks = own.Checks
		var r risk
		if err := r.add(d.watcher, c, d.mode); err != nil {
			return nil, api.Errorf(http.StatusConflict, "%v", err)
		}
		r.mark(own, d.craft.Commanding.SecondPerson)
		handling, _ := packet.Command.Definition.Handling() // add has read it
		step := &pb.CommandStep{Name: nameOf(packet), Packet: packet.Bytes, Vc: channelOf(d.craft, own, handling), Entry: own}
		if d.craft.Uplink != nil {
			if _, err := uplink.Frame(d.craft.Uplink, uplink.Request{Packet: packet.Bytes, VC: int(step.Vc)}); err != nil {
				return nil, fmt.Errorf("%s: %w", step.Name, err)
			}
		}
		drafts = append(drafts, draft{step, c})
	}
	return drafts, nil
}

func (d drafter) file(entry *pb.QueueEntry) ([]draft, error) {
	vc, err := newFileSender(d.craft).Check(entry.Transfer)
	if err != nil {
		return nil, err
	}
	if entry.Vc != nil {
		vc = *entry.Vc
	}
	if d.craft.Uplink != nil {
		if _, err := uplink.Frame(d.craft.Uplink, uplink.Request{Packet: []byte{0}, VC: int(vc)}); err != nil {
			return nil, err
		}
	}
	r, err := fileRisk(d.db, d.watcher, entry.Transfer, d.mode)
	if err != nil {
		return nil, api.Errorf(http.StatusConflict, "%v", err)
	}
	r.mark(entry, d.craft.Commanding.SecondPerson)
	return []draft{{step: &pb.CommandStep{Name: entry.Transfer.Destination, Vc: vc, Entry: entry}}}, nil
}

func channelOf(craft *config.Spacecraft, entry *pb.QueueEntry, handling mdb.Handling) uint32 {
	switch {
	case entry.Vc != nil:
		return *entry.Vc
	case handling.VirtualChannel != nil:
		return uint32(*handling.VirtualChannel)
	case craft.Uplink != nil:
		return uint32(craft.Uplink.VC)
	default:
		return 0
	}
}

// fingerprint names what a person who confirms is shown.
func fingerprint(drafts []draft) string {
	hash := sha256.New()
	for _, d := range drafts {
		entry := d.step.Entry
		fmt.Fprintf(hash, "%q %d %x %x %q %t\n", d.step.Name, d.step.Vc, d.step.Packet, entry.Transfer.GetData(), entry.Significance, entry.Hazardous)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

type parameters interface {
	Parameter(db *registry.Database, name string, calibrated bool) (text string, ok bool)
}

// frozenValues gives each parameter the value that it had when it was first asked for.
type frozenValues struct {
	parameters
	seen map[valueName]frozenValue
}

type valueName struct {
	name       string
	calibrated bool
}

type frozenValue struct {
	text string
	ok   bool
}

func (f *frozenValues) Parameter(db *registry.Database, name string, calibrated bool) (string, bool) {
	value, known := f.seen[valueName{name, calibrated}]
	if !known {
		if f.seen == nil {
			f.seen = map[valueName]frozenValue{}
		}
		value.text, value.ok = f.parameters.Parameter(db, name, calibrated)
		f.seen[valueName{name, calibrated}] = value
	}
	return value.text, value.ok
}

func encodeEntry(db *registry.Database, current parameters, entry *pb.QueueEntry, count func(*encode.Command, uint16) uint16) ([]*encode.Packet, error) {
	command, err := db.Commands.Find(entry.Command)
	if err != nil {
		return nil, err
	}
	values := make([]encode.Value, len(entry.Arguments))
	for i, argument := range entry.Arguments {
		values[i] = encode.Value{Name: argument.Name, Text: argument.Value}
	}
	return command.Encode(values, encode.Context{
		SequenceCount: count,
		Parameter:     func(name string, calibrated bool) (string, bool) { return current.Parameter(db, name, calibrated) },
	})
}

func nameOf(p *encode.Packet) string { return p.Command.Definition.QualifiedName }
