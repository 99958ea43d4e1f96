package commanding

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestAnActivationBetweenIntentAndWriteStopsTheCommand(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	r.control("hold")
	id, o := r.send(commandRequest("NOOP", 1)), r.owner()
	o.mu.Lock()
	o.stepped = o.state.Waiting[0]
	write, _ := o.next()
	o.mu.Unlock()
	servicetest.ActivateXTCE(t, b.env, "sat", testDatabase("A1"))
	if err := b.env.Registry.Sync(t.Context()); err != nil || write == nil {
		t.Fatal("no intent was logged: ", err)
	}
	write()
	r.wantEnd(id, api.CommandNotSent)
	r.control("release")
	r.send(commandRequest("NOOP", 2))
	b.wantReceived("a102")
}

func TestAFileThatIsPausedPastItsExpiryDoesNotGoOn(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	craft := &b.mission.Spacecraft[0]
	craft.FileTransfer, craft.Uplink.BitRate = craftWithFiles().FileTransfer, 8000
	craft.FileTransfer.VC, craft.FileTransfer.MaxPDU = craft.Uplink.VC, 90
	r := b.start()
	r.owner()
	var answer api.Submitted
	r.must("transfers", api.TransferRequest{
		SendOptions: api.SendOptions{Authorship: asOperator, Key: "file"}, Destination: "/a", Data: make([]byte, 2000), ExpiresIn: "1s",
	}, &answer)
	testkit.Eventually(t, func() error {
		b.mu.Lock()
		defer b.mu.Unlock()
		if len(b.received) < 14 { // by then it has been sending for over a second
			return fmt.Errorf("%d parts have come", len(b.received))
		}
		return nil
	})
	r.control("hold")
	if c := r.wantEnd(answer.Commands[0].ID, api.CommandFailed); !strings.Contains(c.Message, "expired") {
		t.Errorf("it ended with %q", c.Message)
	}
}

func TestAFileThatExpiresHoldsTheQueue(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	craft := &b.mission.Spacecraft[0]
	craft.FileTransfer = craftWithFiles().FileTransfer
	craft.FileTransfer.VC = craft.Uplink.VC
	r := b.start()
	r.control("inhibit")
	var answer api.Submitted
	r.must("transfers", api.TransferRequest{
		SendOptions: api.SendOptions{Authorship: asOperator, Key: "file"}, Destination: "/a", Data: []byte{1}, ExpiresIn: "300ms",
	}, &answer)
	if r.wantEnd(answer.Commands[0].ID, api.CommandExpired); r.queue().Held == nil {
		t.Error("the queue is not held")
	}
}
