package e2e

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/produce"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// moment is when a step is on its way to Kafka, or is stored and not yet acknowledged.
type moment struct {
	step   pb.StepKind
	stored bool
}

// kafkaTrap stands between one process and the broker. At the moment that it is
// armed for, it lets nothing more pass, which holds the process there for its kill.
type kafkaTrap struct {
	listener      net.Listener
	broker, topic string
	armed         atomic.Pointer[moment]
	shut          atomic.Bool
	sprung        chan struct{}
}

func newKafkaTrap(t *testing.T, broker, topic string) *kafkaTrap {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	trap := &kafkaTrap{listener: listener, broker: broker, topic: topic, sprung: make(chan struct{})}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go trap.relay(conn)
		}
	}()
	return trap
}

func (k *kafkaTrap) address() string { return k.listener.Addr().String() }

// relay relies on the client to wait for each answer before its next request.
func (k *kafkaTrap) relay(process net.Conn) {
	defer process.Close()
	broker, err := net.Dial("tcp", k.broker)
	if err != nil {
		return
	}
	defer broker.Close()
	for {
		request, err := readKafkaMessage(process)
		if err != nil {
			return
		}
		if at := k.armed.Load(); at != nil && k.carries(request, at.step) && !k.shut.Swap(true) {
			if at.stored {
				_, _ = exchange(broker, request)
			}
			close(k.sprung)
		}
		if k.shut.Load() {
			continue
		}
		answer, err := exchange(broker, request)
		if err != nil || k.shut.Load() {
			return
		}
		// The broker names itself in its answers, and the process would go straight to it.
		_, _ = process.Write(bytes.ReplaceAll(answer, hostAndPort(k.broker, k.broker), hostAndPort(k.broker, k.address())))
	}
}

func (k *kafkaTrap) carries(request []byte, kind pb.StepKind) bool {
	_, _, _, message, _ := protocol.ReadRequest(bytes.NewReader(request))
	write, ok := message.(*produce.Request)
	if !ok {
		return false
	}
	for _, topic := range write.Topics {
		for _, partition := range topic.Partitions {
			for topic.Topic == k.topic {
				record, err := partition.RecordSet.Records.ReadRecord()
				if err != nil {
					break
				}
				var step pb.CommandStep
				if value, err := protocol.ReadAll(record.Value); err == nil && step.UnmarshalVT(value) == nil && step.Kind == kind {
					return true
				}
			}
		}
	}
	return false
}

func exchange(broker net.Conn, request []byte) ([]byte, error) {
	if _, err := broker.Write(request); err != nil {
		return nil, err
	}
	return readKafkaMessage(broker)
}

// readKafkaMessage returns a request or an answer, with the length in front.
func readKafkaMessage(r io.Reader) ([]byte, error) {
	message := make([]byte, 4)
	if _, err := io.ReadFull(r, message); err != nil {
		return nil, err
	}
	message = append(message, make([]byte, binary.BigEndian.Uint32(message))...)
	_, err := io.ReadFull(r, message[4:])
	return message, err
}

// hostAndPort returns one address's host and another's port, as Kafka writes them.
func hostAndPort(hostOf, portOf string) []byte {
	host, _, _ := net.SplitHostPort(hostOf)
	_, digits, _ := net.SplitHostPort(portOf)
	port, _ := strconv.Atoi(digits)
	return binary.BigEndian.AppendUint32([]byte(host), uint32(port))
}
