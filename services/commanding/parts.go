package commanding

import (
	"context"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// outgoing is an encoded command.
type outgoing struct {
	id     string
	author string
	db     *registry.Database
	packet *encode.Packet
	// checks must pass after the send, besides the command's own verifiers.
	checks []*pb.TelemetryCheck
}

// pastSend is what an earlier owner sent, or may have.
type pastSend struct {
	// command is nil for a file, and if the packet can no longer be read.
	command *outgoing
	id      string
	at      tai.Time
	// outcome is verify.Unverified if the verification was cut off; the owner has logged that.
	outcome verify.Outcome
}

// watcher judges one spacecraft's commands by its real-time telemetry, for as
// long as one owner lasts. Any goroutine may call its methods, and all but Run return at once.
type watcher interface {
	// Run reads telemetry until ctx ends.
	Run(ctx context.Context) error
	// Resume is called once, before Run, with the newest sends, oldest first.
	Resume(past []pastSend)
	// Significance returns what applies now, or nil for none.
	Significance(c *outgoing) *mdb.Significance
	// Check covers constraints, interlocks, delay, predecessor and mode. The
	// command has been at the head of the queue since the given time.
	Check(c *outgoing, mode verify.Mode, since tai.Time) verify.Verdict
	// Parameter serves as encode.Context.Parameter.
	Parameter(db *registry.Database, name string, calibrated bool) (text string, ok bool)
	// Sent is called just before the first write of a frame of so many bytes. A
	// nil command is a part of a file. A command's last step must have an Outcome.
	Sent(c *outgoing, frameBytes int, at tai.Time)
	// Written follows Sent when the write is over. A command's effects wait for it, and are dropped if no byte left.
	Written(left bool)
	// Abandon ends a command's verification, with no step, since its write failed.
	Abandon(id string)
	// ReleaseInterlocks lifts every interlock.
	ReleaseInterlocks()
}

// watcherHooks is how a watcher reaches the owner. Neither blocks, so a watcher may hold its locks.
type watcherHooks struct {
	// report logs a step. The watcher itself carries out its Effects.
	report func(verify.Step)
	// wake says that a Check that gave Wait may now give something else.
	wake func()
}

// fileSender cuts one spacecraft's files into parts.
type fileSender interface {
	// Check refuses, at the request, a file that cannot be sent, and gives the default virtual channel.
	Check(file *pb.FileTransfer) (vc uint32, err error)
	// Send returns once all of the file has gone, or at the first error from out.
	// The number counts the spacecraft's transfers, from 1, across restarts. When
	// an operator cancels, ctx ends; out still takes a closing part with another context.
	Send(ctx context.Context, file *pb.FileTransfer, number uint64, out partWriter) error
}

// partWriter logs one part of a file, then writes it, and returns when it has gone.
// build is given the channel's next sequence count, and returns the packet. With this
// part, progress bytes of the file have gone. It waits while the queue is held.
type partWriter func(ctx context.Context, progress uint64, build func(count uint16) ([]byte, error)) error

// submission asks for entries to be queued: all of them, or none.
type submission struct {
	api.SendOptions
	// Entries have the fields that come before those that the service fills in.
	Entries []*pb.QueueEntry
	// Database, if set, refuses the request unless that version is still active.
	Database string
	// Content, if set, stands for Entries when a repeat of Key is compared with the first.
	Content []byte
}
