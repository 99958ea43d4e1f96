package cfdp_test

import (
	"fmt"
	"log"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func Example() {
	header := cfdp.Header{Transaction: cfdp.Transaction{Source: 1, Sequence: 7}, Destination: 2, EntityBytes: 1, SequenceBytes: 1}
	file := cfdp.File{SourceName: "a", DestinationName: "/b", Data: []byte("hello")}
	sender, err := cfdp.NewSender(header, cfdp.Modular, 994, file)
	if err != nil {
		log.Fatal(err)
	}
	receiver := cfdp.Receiver{MaxSize: 1 << 20}
	for i := range sender.Count() {
		fmt.Printf("%x\n", sender.PDU(i))
		pdu, err := cfdp.Parse(sender.PDU(i))
		if err != nil {
			log.Fatal(err)
		}
		for _, delivery := range receiver.Receive(pdu) {
			fmt.Printf("%s: %s: %s\n", delivery.DestinationName, delivery.Condition, delivery.Data)
		}
	}
	// Output:
	// 04000b000107020780000000050161022f62
	// 140009000107020000000068656c6c6f
	// 04000a000107020400d7656c6c00000005
	// /b: no error: hello
}
