package files

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

var (
	unsafeRunes = regexp.MustCompile(`[^\p{L}\p{N}._+=@,-]`)
	// reservedNames are the devices of Windows, and what the archive takes for a write that was cut off.
	reservedNames = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.partial$`)
	checksumNames = map[cfdp.Checksum]string{cfdp.Modular: "modular", cfdp.CRC32: "crc32", cfdp.CRC32C: "crc32c", cfdp.Null: "none"}
)

// SafeName returns the last part of a path, as a name that is neither hidden nor
// special on any system. It is empty if nothing is left.
func SafeName(name string) string {
	const maxBytes = 200
	name = unsafeRunes.ReplaceAllString(name[strings.LastIndexAny(name, `/\`)+1:], "_")
	name = strings.TrimRight(strings.TrimLeft(strings.ToValidUTF8(name[:min(len(name), maxBytes)], ""), ".-"), ".")
	if reservedNames.MatchString(name) {
		return "_" + name + "_"
	}
	return name
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// describe brings what users see up to date with the protocol.
func (t *transfer) describe() {
	s := t.in.State()
	t.Protocol, t.Size, t.Holes = s, t.in.Size(), [][2]uint64{}
	if s.Metadata != nil {
		t.Source, t.Destination = s.Metadata.SourceName, s.Metadata.DestinationName
	}
	t.Name = cmp.Or(SafeName(t.Destination), SafeName(t.Source), "transaction-"+t.Transaction)
	t.Received = t.Size
	for _, hole := range t.in.Missing() {
		t.Holes, t.Received = append(t.Holes, [2]uint64{hole.Start, hole.End}), t.Received-(hole.End-hole.Start)
	}
	t.Open, t.Problem = t.Open && !s.Ended, s.Condition.String()
	switch {
	case s.Ended && s.Condition == cfdp.NoError:
		t.State, t.Problem, t.Checksum = api.FileComplete, "", checksumNames[s.Checksum]
	case s.Ended && s.EOF != nil && s.EOF.Condition != cfdp.NoError:
		t.State = api.FileCancelled
	case s.Ended && s.Condition == cfdp.FilestoreRejection:
		t.State, t.Problem = api.FileFailed, "it is larger than max_size, or in too many pieces"
	case s.Ended:
		t.State = api.FileFailed
	case t.Open && !t.stalled && (s.EOF == nil || s.Header.Acknowledged && t.Live):
		t.State, t.Problem = api.FileReceiving, ""
	default:
		t.State, t.Problem = api.FilePartial, t.lacks()
	}
}

func (e *entry) lacks() string {
	var lacks []string
	if e.Protocol.Metadata == nil {
		lacks = append(lacks, "the Metadata PDU")
	}
	if len(e.Holes) > 0 {
		lacks = append(lacks, fmt.Sprintf("%d bytes", e.Size-e.Received))
	}
	if e.Protocol.EOF == nil {
		lacks = append(lacks, "the EOF PDU")
	}
	return "it lacks " + strings.Join(lacks, " and ")
}

// event tells of a file's new state.
func (e *entry) event() *pb.Event {
	event := &pb.Event{
		Kind: "file." + e.State, Message: fmt.Sprintf("file %s (%s) is %s", e.Name, e.ID, e.State),
		Details: map[string]string{
			"id": e.ID, "name": e.Name, "transaction": e.Transaction, "size": strconv.FormatUint(e.Size, 10),
			"received": strconv.FormatUint(e.Received, 10), "holes": strconv.Itoa(len(e.Holes)),
		},
	}
	switch e.State {
	case api.FileReceiving:
		event.Message = fmt.Sprintf("file %s (%s) is coming down", e.Name, e.ID)
	case api.FileFailed:
		event.Severity, event.Message = pb.Severity_SEVERITY_ERROR, fmt.Sprintf("file %s (%s) has failed: %s", e.Name, e.ID, e.Problem)
	case api.FilePartial, api.FileCancelled:
		event.Severity, event.Message = pb.Severity_SEVERITY_WARNING, event.Message+": "+e.Problem
	}
	return event
}
