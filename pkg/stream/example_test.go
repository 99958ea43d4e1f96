package stream_test

import (
	"fmt"
	"log"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
)

func Example() {
	// xtce.Load gives a database with such streams, and stream.Find picks one by name.
	downlink := &mdb.Stream{Kind: mdb.FixedFrameStream, FrameLengthInBits: 32, Sync: &mdb.SyncStrategy{
		VerifyToLockGoodFrames: 1,
		Pattern:                &mdb.SyncPattern{Pattern: []byte{0xFA}, PatternLengthInBits: 8},
	}}
	downlink.Name = "Downlink"
	format, err := stream.Compile(&mdb.Database{Streams: []*mdb.Stream{downlink}}, downlink)
	if err != nil {
		log.Fatal(err)
	}
	receiver := format.NewReceiver(stream.Handler{
		Frame: func(f stream.Frame) { fmt.Printf("% X\n", f.Data) },
		Loss:  func(l stream.Loss) { fmt.Println(l) },
	})
	_, _ = receiver.Write([]byte{0x0F, 0xA0, 0x0E, 0x08, 0x0F, 0xA0, 0x18, 0x0D, 0xF0})
	receiver.Flush()
	// Output:
	// stream Downlink, bit 0: no sync, 4 bits skipped
	// FA 00 E0 80
	// FA 01 80 DF
}
