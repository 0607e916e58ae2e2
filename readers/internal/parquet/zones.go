package parquet

import (
	"encoding/base64"
	_ "time/tzdata" // a timestamp's day must not depend on the machine

	flatbuffers "github.com/google/flatbuffers/go"
)

// The slots of Arrow's Message.fbs and Schema.fbs that lead to a time zone.
const (
	messageHeader = 2
	schemaFields  = 1
	fieldName     = 0
	fieldTypeTag  = 2
	fieldType     = 3
	timestampZone = 1

	timestampTag = 10
)

// timeZones finds the timestamp columns' zones in a stored Arrow schema, and panics
// on damage. arrow's own reader stops at a type newer than itself, and allocates
// whatever a damaged schema asks for, which ends the process.
func timeZones(stored string) map[string]string {
	const prefix = 8 // a marker and a length
	message, err := base64.StdEncoding.DecodeString(stored)
	if err != nil || len(message) <= prefix || message[0] != 0xff {
		return nil
	}
	message = message[prefix:]
	schema := node{flatbuffers.Table{Bytes: message, Pos: flatbuffers.GetUOffsetT(message)}}.child(messageHeader)
	fields, zones := schema.slot(schemaFields), map[string]string{}
	for i := range min(schema.VectorLen(fields), len(message)) {
		field := schema.at(schema.Vector(fields) + flatbuffers.UOffsetT(i*flatbuffers.SizeUOffsetT))
		if tag := field.slot(fieldTypeTag); tag != 0 && field.GetByte(field.Pos+tag) == timestampTag {
			zones[field.text(fieldName)] = field.child(fieldType).text(timestampZone)
		}
	}
	return zones
}

type node struct{ flatbuffers.Table }

// slot is a member's offset, or zero if it is absent.
func (n node) slot(index int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(n.Offset(flatbuffers.VOffsetT(4 + 2*index)))
}

func (n node) at(pointer flatbuffers.UOffsetT) node {
	return node{flatbuffers.Table{Bytes: n.Bytes, Pos: n.Indirect(pointer)}}
}

func (n node) child(index int) node { return n.at(n.Pos + n.slot(index)) }

func (n node) text(index int) string {
	if offset := n.slot(index); offset != 0 {
		return n.String(n.Pos + offset)
	}
	return ""
}
