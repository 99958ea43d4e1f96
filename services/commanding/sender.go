package commanding

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// sequenceCounts is how many a space packet's 14 bits hold.
const sequenceCounts = 1 << 14

var errInhibited = errors.New("the uplink is inhibited")

// pause says why the first entry cannot go, and when time alone changes that.
type pause struct {
	why   string
	until tai.Time
}

// sendAll works through the queue in order until the owner ends. It sleeps only on wake and on pause.until.
func (o *owner) sendAll() {
	for o.life.Err() == nil {
		o.mu.Lock()
		send, p := o.next()
		o.waitingFor = p.why
		replied := send == nil && o.sendReply()
		o.mu.Unlock()
		if send != nil {
			send()
		}
		if send != nil || replied {
			continue
		}
		var due <-chan time.Time
		if p.until != 0 {
			due = time.After(p.until.Sub(tai.Now()))
		}
		select {
		case <-o.wake:
		case <-due:
		case <-o.life.Done():
		}
	}
}

// next logs the intent to send the first entry, if it may go, and returns the function that sends it.
func (o *owner) next() (send func(), p pause) {
	if len(o.state.Waiting) == 0 {
		return nil, pause{}
	}
	e, now := o.state.Waiting[0], tai.Now()
	if expired(e, now) {
		o.expire()
		return nil, pause{}
	}
	if p = o.blocked(e, now); p.why != "" {
		o.head = nil
		return nil, p
	}
	if o.head != e {
		o.head, o.headSince = e, now
	}
	var err error
	if e.Request.Entry.Transfer != nil {
		send, err = o.beginTransfer(e)
	} else {
		send, p, err = o.beginCommand(e)
	}
	if err != nil {
		o.finish(e, pb.StepKind_STEP_KIND_NOT_SENT, err.Error())
	}
	return send, p
}

// blocked gives the reasons that do not depend on what the entry does.
func (o *owner) blocked(e *pb.EntryState, now tai.Time) pause {
	entry, last := e.Request.Entry, o.state.Last
	delayed := tai.Time(o.state.LastSent).Add(time.Duration(entry.Delay))
	switch {
	case o.state.Inhibited != nil:
		return pause{why: errInhibited.Error()}
	case unconfirmed(e):
		return pause{why: "it needs confirmation"}
	case unapproved(e):
		return pause{why: "it needs a second person's approval"}
	case o.state.Held != nil && o.stepped != e:
		return pause{why: "the queue is held"}
	case entry.SingleStep && o.stepped != e:
		return pause{why: "it goes only on an operator's step"}
	case !o.current():
		return pause{why: "the active database is being loaded"}
	case last != nil && last.Request.Entry.AwaitVerification && !ended(last):
		return pause{why: last.Request.Name + " is being verified"}
	case int64(now) < entry.NotBefore:
		return pause{"it is not to go before " + tai.Time(entry.NotBefore).String(), tai.Time(entry.NotBefore)}
	case entry.Delay > 0 && now < delayed:
		return pause{"its delay ends at " + delayed.String(), delayed}
	case len(o.state.Active) >= maxActive:
		return pause{why: fmt.Sprintf("%d commands are being verified", maxActive)}
	}
	if err := o.link.Ready(o.linkRequest(e, e.Request.Packet)); err != nil {
		return pause{why: err.Error()}
	}
	return pause{}
}

func (o *owner) linkRequest(e *pb.EntryState, packet []byte) uplink.Request {
	r := uplink.Request{ID: e.Request.Id, Packet: packet, VC: int(e.Request.Vc), Trace: o.traceOf(e)}
	if entry := e.Request.Entry; entry.Transfer == nil {
		r.Expires = time.Now().Add(tai.Time(entry.Expires).Sub(tai.Now()))
	}
	return r
}

func (o *owner) beginCommand(e *pb.EntryState) (send func(), p pause, err error) {
	c, intent, err := o.encodeAgain(e)
	if err != nil {
		return nil, pause{}, err
	}
	if verdict, err := o.judge(e, c); err != nil || verdict.Decision == verify.Wait {
		return nil, pause{verdict.Reason, verdict.Until}, err
	}
	t, err := o.link.Prepare(o.linkRequest(e, c.packet.Bytes))
	if err != nil {
		return nil, pause{}, err
	}
	intent.Wire = t.Bytes()
	o.logNext(e, intent)
	logged := o.written
	return func() { o.sendCommand(e, c, t, logged) }, pause{}, nil
}

// encodeAgain gives the command its sequence count, and refuses it if anything else has changed since the request.
func (o *owner) encodeAgain(e *pb.EntryState) (*outgoing, *pb.CommandStep, error) {
	entry, vc := e.Request.Entry, e.Request.Vc
	// Both encodings must see the same telemetry.
	values := &frozenValues{parameters: o.watcher}
	plain, err := encodeEntry(o.db, values, entry, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("it can no longer be encoded: %w", err)
	}
	if int(entry.Part) >= len(plain) || !bytes.Equal(plain[entry.Part].Bytes, e.Request.Packet) || nameOf(plain[entry.Part]) != e.Request.Name {
		return nil, nil, errors.New("its bytes would not be those that were requested, since the database or a parameter in it has changed")
	}
	packet := plain[entry.Part]
	if handling, err := packet.Command.Definition.Handling(); err != nil || channelOf(o.craft, entry, handling) != vc {
		return nil, nil, cmp.Or(err, errors.New("its virtual channel has changed since the request"))
	}
	intent := &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENDING, Database: o.state.Database}
	if packet.SpacePacket {
		count := o.takeCount(intent, packet.APID, vc)
		counted, err := encodeEntry(o.db, values, entry, func(*encode.Command, uint16) uint16 { return count })
		if err != nil {
			return nil, nil, err
		}
		packet = counted[entry.Part]
	}
	intent.Packet = packet.Bytes
	return &outgoing{id: e.Request.Id, author: e.Request.Author, db: o.db, packet: packet, checks: entry.Checks}, intent, nil
}

// takeCount puts the next sequence count in a step. Logging the step uses it up.
func (o *owner) takeCount(step *pb.CommandStep, apid uint16, vc uint32) uint16 {
	step.Counter = o.craft.Uplink.Counter(int(apid), int(vc))
	step.Count = new(o.state.Counts[step.Counter])
	return uint16(*step.Count)
}

// judge returns an error if the command must not go, and otherwise Allow or Wait.
func (o *owner) judge(e *pb.EntryState, c *outgoing) (verify.Verdict, error) {
	var now risk
	if err := errors.Join(now.add(o.watcher, c, o.mode()), now.within(e.Request.Entry)); err != nil {
		return verify.Verdict{}, err
	}
	verdict := o.watcher.Check(c, o.mode(), o.headSince)
	if verdict.Decision == verify.Refuse {
		return verify.Verdict{}, errors.New(verdict.Reason)
	}
	return verdict, nil
}

// sendCommand writes once the intent has come back from Kafka. If it does not, the next owner finds the intent alone.
func (o *owner) sendCommand(e *pb.EntryState, c *outgoing, t *uplink.Transmission, logged uint64) {
	if o.settle(o.life, logged) != nil {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	// Kafka may have been slow, so all is judged once more.
	verdict, err := o.judge(e, c)
	if err == nil && verdict.Decision != verify.Allow {
		err = errors.New(verdict.Reason)
	}
	if err == nil && expired(e, tai.Now()) {
		err = errors.New("it expired while its intent was being logged")
	}
	if err == nil && (!o.current() || o.state.Database != e.Database) {
		err = errors.New("another database was activated while its intent was being logged")
	}
	if err = cmp.Or(err, o.guard()); err != nil {
		o.finish(e, pb.StepKind_STEP_KIND_NOT_SENT, err.Error())
		return
	}
	switch err := o.transmit(c, t); {
	case err == nil:
		o.metrics.latency.Record(o.life, tai.Now().Sub(tai.Time(e.Request.Time)).Seconds(), o.label)
		o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENT})
	case errors.Is(err, uplink.ErrNotSent):
		o.watcher.Abandon(c.id)
		o.finish(e, pb.StepKind_STEP_KIND_NOT_SENT, err.Error())
	default:
		o.watcher.Abandon(c.id)
		o.finish(e, pb.StepKind_STEP_KIND_UNKNOWN, "outcome unknown: "+err.Error())
	}
}

// transmit gives up the lock during the write, so that a stuck socket cannot keep an operator from inhibiting.
func (o *owner) transmit(c *outgoing, t *uplink.Transmission) error {
	o.writing = true
	o.mu.Unlock()
	o.watcher.Sent(c, frameBytes(t), tai.Now())
	err := o.link.Send(t)
	o.watcher.Written(!errors.Is(err, uplink.ErrNotSent))
	o.mu.Lock()
	o.writing = false
	if err == nil && t.Sequenced {
		o.flights[t.ID] = cmp.Or(o.flights[t.ID], &flight{})
		o.flights[t.ID].packets++
	}
	nudge(o.news)
	return err
}

// frameBytes is the size of a frame that makes as many codeblocks as were sent.
func frameBytes(t *uplink.Transmission) int {
	const codeblockData = 7
	return t.Codeblocks * codeblockData
}
