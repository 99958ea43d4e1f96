package archive

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
)

// packetWriter writes packets, a row each.
type packetWriter struct {
	write func(*api.ArchivedPacket) error
	close func() error
}

func newPacketWriter(w io.Writer, format export.Format) packetWriter {
	if format == export.Parquet {
		return newPacketParquet(w)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if format == export.JSONL {
		lines := json.NewEncoder(out)
		return packetWriter{func(p *api.ArchivedPacket) error { return lines.Encode(p) }, out.Flush}
	}
	_, _ = out.WriteString("id,received,time,apid,sequence_flags,sequence_count,length,data\n") // it fits the buffer
	return packetWriter{func(p *api.ArchivedPacket) error {
		var time, apid, flags, count string
		if p.Time != 0 {
			time = p.Time.String()
		}
		if h := p.Header; h != nil {
			apid, flags, count = strconv.Itoa(h.APID), strconv.Itoa(h.SequenceFlags), strconv.Itoa(h.SequenceCount)
		}
		_, err := out.Write(export.AppendCSVRow(out.AvailableBuffer(), p.ID, p.Received.String(), time, apid, flags, count, strconv.Itoa(p.Length), p.Data))
		return err
	}, out.Flush}
}

type packetRow struct {
	ID            string `parquet:"id"`
	Received      int64  `parquet:"received,timestamp(nanosecond)"`
	Time          int64  `parquet:"time,optional,timestamp(nanosecond)"`
	APID          *int   `parquet:"apid"`
	SequenceFlags *int   `parquet:"sequence_flags"`
	SequenceCount *int   `parquet:"sequence_count"`
	Length        int    `parquet:"length"`
	Data          []byte `parquet:"data"`
}

func newPacketParquet(w io.Writer) packetWriter {
	const groupBytes = 4 << 20
	file, held := parquet.NewGenericWriter[packetRow](w, parquet.Compression(&parquet.Zstd)), 0
	return packetWriter{func(p *api.ArchivedPacket) error {
		data, _ := hex.DecodeString(p.Data)
		row := packetRow{ID: p.ID, Received: p.Received.UTC().UnixNano(), Length: p.Length, Data: data}
		if p.Time != 0 {
			row.Time = p.Time.UTC().UnixNano()
		}
		if h := p.Header; h != nil {
			row.APID, row.SequenceFlags, row.SequenceCount = &h.APID, &h.SequenceFlags, &h.SequenceCount
		}
		_, err := file.Write([]packetRow{row})
		if held += len(p.ID) + p.Length; held > groupBytes {
			held, err = 0, cmp.Or(err, file.Flush())
		}
		return err
	}, file.Close}
}
