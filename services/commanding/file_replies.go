package commanding

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	maxReplies = 256
	// replyID stands for an entry's id on the link.
	replyID = "file-reply"
	// minReplyLife leaves a reply the time to pass through the services, however short the timer.
	minReplyLife = 5 * time.Second
)

// fileReply is a PDU that answers the spacecraft. One that cannot go soon is dropped: CFDP repeats what matters.
type fileReply struct {
	pdu     []byte
	about   string
	expires tai.Time
}

// followFiles reads what the archive wants sent, and what the spacecraft says of our files.
func (o *owner) followFiles() {
	if o.craft.FileTransfer == nil || o.craft.FileDownlink == nil {
		return
	}
	for _, topic := range []bus.Topic{filelink.Replies, filelink.PDUs} {
		o.workers.Go(func() {
			partition, err := o.env.Bus.Partition(o.life, topic, o.craft.Name, 0)
			if err == nil {
				// Reading back a little covers the start. What is too old is dropped by its time.
				err = o.env.Bus.FollowRecent(o.life, topic, partition, maxReplies, o.takeFileRecords)
			}
			o.stop(err)
		})
	}
}

func (o *owner) takeFileRecords(records []bus.Record) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	for i := range records {
		r := &records[i]
		if string(r.Key) != o.craft.Name {
			continue
		}
		kind, data := filelink.Read(r)
		pdu, err := cfdp.Parse(data)
		switch answer := err == nil && pdu.TowardSender; {
		case kind == filelink.Reply && answer && o.between(pdu, false):
			o.queueReply(pdu, r.Header.Received)
		case kind == filelink.RealTime && answer && o.between(pdu, true):
			pdu, _ = cfdp.Parse(bytes.Clone(data)) // it outlives the record
			o.takeAnswer(downlinked{pdu, r.Header.Received})
		case kind == filelink.RealTime || kind == filelink.Contact:
			o.takeAnswer(downlinked{at: r.Header.Received})
		}
	}
	return nil
}

// between says whether a PDU is of a file that goes up, or down, between the mission's two entities.
func (o *owner) between(p cfdp.PDU, up bool) bool {
	ground, craft := uint64(o.craft.FileTransfer.GroundEntity), uint64(o.craft.FileTransfer.SpacecraftEntity)
	if up {
		return p.Source == ground && p.Destination == craft
	}
	return p.Source == craft && p.Destination == ground
}

// queueReply takes only the PDUs that answer, so that no file can go up unchecked this way.
func (o *owner) queueReply(p cfdp.PDU, caused tai.Time) {
	switch p.Body.(type) {
	case cfdp.ACK, cfdp.NAK, cfdp.Finished, cfdp.KeepAlive:
	default:
		return
	}
	data, err := p.Append(nil)
	if err != nil {
		return
	}
	reply := fileReply{
		pdu: data, expires: caused.Add(max(o.craft.FileDownlink.Timer, minReplyLife)),
		about: fmt.Sprintf("%s for transaction %d of entity %d", strings.TrimPrefix(fmt.Sprintf("%T", p.Body), "cfdp."), p.Sequence, p.Source),
	}
	o.dropStaleReplies()
	if i := slices.IndexFunc(o.replies, func(r fileReply) bool { return bytes.Equal(r.pdu, data) }); i >= 0 {
		o.replies[i] = reply
	} else if len(o.replies) < maxReplies {
		o.replies = append(o.replies, reply)
	}
	nudge(o.wake)
}

func (o *owner) dropStaleReplies() {
	now := tai.Now()
	o.replies = slices.DeleteFunc(o.replies, func(r fileReply) bool { return r.expires < now })
}

// sendReply logs and writes the oldest reply if it may go, and reports whether it took one. A reply passes a
// hold but not the inhibit. It runs on the sender's goroutine, and gives up the lock while it waits.
func (o *owner) sendReply() bool {
	if len(o.replies) == 0 {
		return false
	}
	if o.dropStaleReplies(); len(o.replies) == 0 || o.state.Inhibited != nil {
		return false
	}
	reply, settings := o.replies[0], o.craft.FileTransfer
	step := &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_FILE_REPLY, Vc: uint32(settings.VC), Message: reply.about}
	data, err := settings.Carrier().Packet(reply.pdu, o.takeCount(step, uint16(settings.APID), step.Vc), true, true)
	request := uplink.Request{ID: replyID, Packet: data, VC: settings.VC}
	if err == nil && o.link.Ready(request) != nil {
		return false
	}
	o.replies = o.replies[1:]
	if err == nil {
		err = o.writeReply(step, request)
	}
	if err != nil {
		o.env.Log.Warn("a CFDP reply was not sent", "spacecraft", o.craft.Name, "reply", reply.about, "error", err)
	}
	return true
}

func (o *owner) writeReply(step *pb.CommandStep, request uplink.Request) error {
	transmission, err := o.link.Prepare(request)
	if err != nil {
		return err
	}
	step.Packet, step.Wire = request.Packet, transmission.Bytes()
	o.log(step, bus.TraceParent{})
	logged := o.written
	o.mu.Unlock()
	err = o.settle(o.life, logged)
	o.mu.Lock()
	if err = cmp.Or(err, o.guard()); err != nil {
		return err
	}
	defer delete(o.flights, replyID)
	return o.transmit(nil, transmission)
}
