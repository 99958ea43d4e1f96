package commanding

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func craftWithFiles() *config.Spacecraft {
	link := config.WISEUplink()
	return &config.Spacecraft{Name: "wise", Uplink: &link, FileTransfer: &config.FileTransfer{
		APID: 4, SecondaryHeader: []byte{1}, Grouped: true, VC: 2,
		GroundEntity: 1, SpacecraftEntity: 2, EntityBytes: 1, SequenceBytes: 1, MaxPDU: 994, MaxSize: 2000,
	}}
}

func TestAFileGoesInTheICDsPackets(t *testing.T) {
	file := &pb.FileTransfer{Source: `C:\loads\a`, Destination: "/b", Data: make([]byte, 1000)}
	// Each is the progress, then the packet's header, its id, the PDU's header and the start of its data field.
	metadata, full := "0 1804400a0012 01 04000b00010202 0780000003e80161022f62", "983 1804000b03e2 01 1403db00010202 0000000000000000000000"
	lost := errors.New("the link is down")
	for name, c := range map[string]struct {
		cancelAt, failAt int
		want             []string
		err              error
	}{
		"whole": {-1, -1, []string{
			metadata, full, "1000 1804000c001c 01 14001500010202 000003d700000000000000", "1000 1804800d0011 01 04000a00010202 040000000000000003e8",
		}, nil},
		"cancelled":           {2, -1, []string{metadata, full, "983 1804800c0014 01 04000d00010202 04f000000000000003d706"}, context.Canceled},
		"cancelled at once":   {0, -1, nil, context.Canceled},
		"cut off by the link": {-1, 2, []string{metadata, full}, lost},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		var got []string
		err := newFileSender(craftWithFiles()).Send(ctx, file, 258, func(ctx context.Context, progress uint64, build func(uint16) ([]byte, error)) error {
			if len(got) == c.cancelAt {
				cancel()
			}
			if len(got) == c.failAt {
				c.failAt = -1
				return lost
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
			p, err := build(uint16(10 + len(got)))
			got = append(got, fmt.Sprintf("%d %x %x %x %.11x", progress, p[:6], p[6:7], p[7:14], p[14:]))
			return err
		})
		cancel()
		if diff := cmp.Diff(c.want, got); diff != "" || !errors.Is(err, c.err) {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestAFileThatCannotGoIsRefusedAtTheRequest(t *testing.T) {
	for want, spoil := range map[string]func(*config.Spacecraft, *pb.FileTransfer){
		"<nil>":                      func(*config.Spacecraft, *pb.FileTransfer) {},
		"takes no files":             func(c *config.Spacecraft, _ *pb.FileTransfer) { c.FileTransfer = nil },
		"cannot carry a PDU of 1500": func(c *config.Spacecraft, _ *pb.FileTransfer) { c.FileTransfer.MaxPDU = 1500 },
		"2001 bytes":                 func(_ *config.Spacecraft, f *pb.FileTransfer) { f.Data = append(f.Data, 0) },
		"must name a file":           func(_ *config.Spacecraft, f *pb.FileTransfer) { f.Destination = "/loads/" },
		"control character":          func(_ *config.Spacecraft, f *pb.FileTransfer) { f.Destination = "/a\x00b" },
		"name has 256 bytes":         func(_ *config.Spacecraft, f *pb.FileTransfer) { f.Destination = strings.Repeat("a", 256) },
	} {
		craft, file := craftWithFiles(), &pb.FileTransfer{Source: "a", Destination: "/b", Data: make([]byte, 2000)}
		spoil(craft, file)
		if vc, err := newFileSender(craft).Check(file); !strings.Contains(fmt.Sprint(err), want) || err == nil && vc != 2 {
			t.Errorf("channel %d, %v; want %s", vc, err, want)
		}
	}
}

func TestARepeatedUploadIsKnownThoughItsExpiryHasMoved(t *testing.T) {
	content := func(data string) string {
		s, err := transferSubmission(api.TransferRequest{Destination: "/b", Data: []byte(data), ExpiresIn: "1h"})
		if err != nil {
			t.Fatal(err)
		}
		return string(s.Content)
	}
	if first := content("one"); first != content("one") || first == content("two") {
		t.Errorf("%s does not stand for the request", first)
	}
}
