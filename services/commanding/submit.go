package commanding

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// maxRefusalText bounds what a refusal keeps of a request that may be anything.
const maxRefusalText = 1000

// submit queues entries, all or none. Its errors carry an HTTP status.
func (s *commanding) submit(ctx context.Context, spacecraft string, request submission) (api.Submitted, error) {
	if err := request.Check(); err != nil {
		return api.Submitted{}, err
	}
	craft, err := s.craft(spacecraft)
	if err != nil {
		return api.Submitted{}, err
	}
	if craft.Uplink != nil || !request.DryRun {
		if request.Content, err = request.digest(); err != nil {
			return api.Submitted{}, err
		}
		return submitOperation.ask(ctx, s, spacecraft, request)
	}
	db, err := s.activeDatabase(ctx, spacecraft)
	if err != nil {
		return api.Submitted{}, err
	}
	idle := newWatcher(s.env, craft, watcherHooks{report: func(verify.Step) {}, wake: func() {}})
	drafts, _, err := drafter{craft, db, idle, verify.Mode(cmp.Or(craft.Commanding.Mode, string(verify.Flight)))}.drafts(request)
	if err != nil {
		return api.Submitted{}, err
	}
	return checked(drafts, spacecraft+" has no uplink, so its constraints were not checked"), nil
}

func (s submission) digest() (_ []byte, err error) {
	content := s.Content
	if content == nil {
		content, err = json.Marshal(s.Entries)
	}
	digest := sha256.Sum256(append(fmt.Appendf(nil, "%q", s.Author), content...))
	return digest[:], err
}

// submit takes a request whose Content is its digest.
func (o *owner) submit(ctx context.Context, s submission) (api.Submitted, error) {
	asked := time.Now()
	db, err := o.useActive(ctx)
	if err != nil {
		return api.Submitted{}, err
	}
	o.mu.Lock()
	mode := o.mode()
	o.mu.Unlock()
	// A long request is encoded without the lock. The sender checks each entry again.
	drafts, faulty, err := drafter{o.craft, db, o.watcher, mode}.drafts(s)

	o.mu.Lock()
	defer o.mu.Unlock()
	if known := o.state.keys[s.Key]; known != nil && !s.DryRun {
		return o.repeat(known, s.Content)
	}
	var caution string
	if err == nil {
		faulty = s.Entries[0]
		caution, err = o.admit(drafts)
	}
	switch {
	case err != nil && (s.DryRun || faulty == nil):
		return api.Submitted{}, err
	case err != nil:
		o.refuse(s, faulty, err, asked)
		return api.Submitted{}, err
	case s.DryRun:
		return checked(drafts, caution), nil
	default:
		return o.enqueue(s, drafts, asked), nil
	}
}

// admit checks the room in the queue, and each entry's constraints. One that fails
// does not refuse the request if what is ahead of the entry may yet cure it.
func (o *owner) admit(drafts []draft) (caution string, err error) {
	const filledIn = 256 // ids, the key and the like
	size := o.state.openBytes
	for _, d := range drafts {
		size += d.step.SizeVT() + filledIn
	}
	if len(o.state.Waiting)+len(drafts) > maxWaiting || size > maxOpenBytes {
		return "", api.Errorf(http.StatusTooManyRequests, "the queue has no room: it takes %d entries and %d MiB", maxWaiting, maxOpenBytes>>20)
	}
	now := tai.Now()
	for i, d := range drafts {
		if d.command == nil {
			continue
		}
		verdict := o.watcher.Check(d.command, o.mode(), now)
		next := i == 0 && len(o.state.Waiting) == 0 && !o.sending() && d.step.Entry.NotBefore <= int64(now)
		if verdict.Decision == verify.Refuse && (verdict.Lasting || next) {
			return "", api.Errorf(http.StatusConflict, "%v", placed(d.step.Entry, errors.New(verdict.Reason)))
		}
		if i == 0 {
			caution = verdict.Reason
		}
	}
	return caution, nil
}

// sending says whether an entry has left the queue, and has yet to be written.
func (o *owner) sending() bool {
	last := o.state.Last
	return last != nil && !ended(last) && stepOf(last, pb.StepKind_STEP_KIND_SENT) == nil
}

func (o *owner) enqueue(s submission, drafts []draft, asked time.Time) api.Submitted {
	id := newID()
	answer := api.Submitted{Fingerprint: fingerprint(drafts)}
	if len(drafts) > 1 {
		answer.Batch = id
	}
	for i, d := range drafts {
		step := d.step
		if step.Id = id; len(drafts) > 1 {
			step.Id = memberID(id, i)
			step.Entry.Batch, step.Entry.BatchIndex, step.Entry.BatchSize = id, uint32(i), uint32(len(drafts))
		}
		if i == len(drafts)-1 {
			step.Key = &pb.RequestKey{Key: s.Key, Digest: s.Content}
		}
		o.logFirst(step, asked)
		e := o.state.entries[step.Id]
		if s.Confirm && unconfirmed(e) {
			o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_CONFIRMED, Reason: s.Reason})
		}
		view := viewOf(e, len(drafts) == 1)
		view.Notes = d.notes()
		answer.Commands = append(answer.Commands, view)
	}
	return answer
}

func (o *owner) repeat(known *pb.KnownKey, digest []byte) (api.Submitted, error) {
	answer := api.Submitted{Repeat: true}
	id, _, isBatch := strings.Cut(known.Id, "-")
	if !bytes.Equal(known.Key.Digest, digest) {
		return answer, api.Errorf(http.StatusUnprocessableEntity, "the key %q belongs to request %s, which had other content or another author", known.Key.Key, id)
	}
	if isBatch {
		answer.Batch = id
	}
	for i := range int(known.Entries) {
		name := id
		if isBatch {
			name = memberID(id, i)
		}
		if e := o.state.entries[name]; e != nil {
			answer.Commands = append(answer.Commands, viewOf(e, !isBatch))
		}
	}
	if len(answer.Commands) == 0 {
		return answer, api.Errorf(http.StatusGone, "this was queued before, as %s, and has ended: see the command history", id)
	}
	return answer, nil
}

func (o *owner) refuse(s submission, asked *pb.QueueEntry, cause error, at time.Time) {
	const maxArguments = 32
	entry := &pb.QueueEntry{Command: cut(asked.Command), Source: cut(asked.Source)}
	for _, a := range asked.Arguments[:min(len(asked.Arguments), maxArguments)] {
		entry.Arguments = append(entry.Arguments, &pb.CommandArgument{Name: cut(a.Name), Value: cut(a.Value)})
	}
	name := cmp.Or(entry.Command, cut(asked.Transfer.GetDestination()))
	if command, err := o.db.Commands.Find(asked.Command); err == nil {
		name = command.Definition.QualifiedName
	}
	o.logFirst(&pb.CommandStep{
		Kind: pb.StepKind_STEP_KIND_REFUSED, Id: newID(), Author: s.Author, Reason: s.Reason, Name: name, Message: cut(cause.Error()), Entry: entry,
	}, at)
}

func cut(text string) string {
	if len(text) <= maxRefusalText {
		return text
	}
	return strings.ToValidUTF8(text[:maxRefusalText], "") + "…"
}

func checked(drafts []draft, caution string) api.Submitted {
	answer := api.Submitted{Fingerprint: fingerprint(drafts)}
	for _, d := range drafts {
		view := viewOf(&pb.EntryState{Request: d.step, Size: uint64(len(d.step.Entry.Transfer.GetData()))}, false)
		view.State, view.Notes, view.Values = api.CommandChecked, d.notes(), d.values()
		answer.Commands = append(answer.Commands, view)
	}
	answer.Commands[0].Message = caution
	return answer
}

func (d draft) notes() []string {
	if d.command == nil {
		return nil
	}
	return slices.Clone(d.command.packet.Notes)
}

func (d draft) values() (values []api.SentValue) {
	if d.command == nil {
		return nil
	}
	for _, sent := range d.command.packet.Arguments {
		values = append(values, api.SentValue{Name: sent.Name, Value: sent.Value, Raw: sent.Raw, Origin: string(sent.Origin)})
	}
	return values
}

func newID() string {
	var id [6]byte
	_, _ = rand.Read(id[:]) // it cannot fail
	return hex.EncodeToString(id[:])
}

func memberID(batch string, index int) string { return fmt.Sprintf("%s-%d", batch, index+1) }
