package runlog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// appendCurve writes samples, after which the count is last, as format2.sql describes.
// It uses rises for its work.
func appendCurve(text []byte, samples []int64, last int64, rises *[]int64) []byte {
	samples = withoutTail(samples, last)
	first, flat, length := last, 0, len(samples)+1
	*rises = (*rises)[:0]
	if len(samples) > 0 {
		for first = samples[0]; len(samples) > 1 && samples[1] == first; flat++ {
			samples = samples[1:]
		}
		listed := slices.Grow(*rises, len(samples))[:len(samples)]
		for i, next := range samples[1:] {
			listed[i] = next - samples[i]
		}
		listed[len(samples)-1], *rises = last-samples[len(samples)-1], listed
	}
	text = appendCounts(append(text, '['), []int64{first, int64(flat), int64(length), last})
	return append(appendCounts(append(text, '"'), *rises), '"', ']')
}

// withoutTail drops the samples at the end that equal last, which the views repeat.
func withoutTail[T int32 | int64](samples []T, last int64) []T {
	for len(samples) > 0 && int64(samples[len(samples)-1]) == last {
		samples = samples[:len(samples)-1]
	}
	return samples
}

// longestCurve is far beyond what the engine records, and keeps a damaged log from filling the memory.
const longestCurve = 1 << 26

// parseCurve appends the samples of one of a JSON array of curves, up to its last value.
// With no array, that is zero.
func parseCurve(samples []int64, curves []byte, state int) ([]int64, error) {
	if curves == nil {
		return append(samples, 0), nil
	}
	for range state + 2 {
		_, curves, _ = bytes.Cut(curves, []byte("["))
	}
	head, rest, _ := bytes.Cut(curves, []byte(`"`))
	listed, _, closed := bytes.Cut(rest, []byte(`"`))
	numbers, err := parseCounts(make([]int64, 0, 4), head)
	if err != nil || !closed || len(numbers) != 4 || uint64(numbers[1]) > longestCurve {
		return nil, errors.New("a curve cannot be read")
	}
	for range 1 + numbers[1] {
		samples = append(samples, numbers[0])
	}
	from := len(samples)
	samples, err = parseCounts(samples, listed)
	for i := from; i < len(samples); i++ {
		samples[i] += samples[i-1]
	}
	return samples, err
}

// parseCounts appends the numbers of a text in which commas part or follow them.
func parseCounts(counts []int64, text []byte) ([]int64, error) {
	for len(text) > 0 {
		field, rest, _ := bytes.Cut(text, []byte(","))
		count, err := strconv.ParseInt(string(field), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%.20q is no count", field)
		}
		counts, text = append(counts, count), rest
	}
	return counts, nil
}

// digits is a number below 1000 as four bytes of text that end in a comma.
type digits struct {
	plain, padded, length uint32
}

// smallCounts spares strconv, with which formatting the series would take a twentieth
// of a small population's run, and most of a run of groups.
var smallCounts = func() (table [1000]digits) {
	for count := range table {
		plain, padded := strconv.Itoa(count)+",", strconv.Itoa(1000 + count)[1:]+","
		table[count] = digits{binary.LittleEndian.Uint32([]byte(plain + "  ")), binary.LittleEndian.Uint32([]byte(padded)), uint32(len(plain))}
	}
	return table
}()

// appendCounts writes each count with a comma after it.
func appendCounts[T int32 | int64](text []byte, counts []T) []byte {
	const longest = len("-9223372036854775808,")
	end := len(text)
	for _, count := range counts {
		if cap(text)-end < longest {
			text = slices.Grow(text[:end], longest)
		}
		// The sign of a rise cannot be predicted, so it is written without a branch.
		negative := uint64(int64(count) >> 63)
		text[:end+1][end] = '-'
		end += int(negative & 1)
		room := text[end : end+longest-1]
		switch n := (uint64(count) ^ negative) - negative; {
		case n < 1e3:
			end += putLeading(room, n)
		case n < 1e6:
			at := putLeading(room, n/1e3) - 1
			binary.LittleEndian.PutUint32(room[at:], smallCounts[n%1e3].padded)
			end += at + 4
		case n < 1e9:
			at := putLeading(room, n/1e6) - 1
			binary.LittleEndian.PutUint32(room[at:], smallCounts[n/1e3%1e3].padded)
			binary.LittleEndian.PutUint32(room[at+3:], smallCounts[n%1e3].padded)
			end += at + 7
		default:
			end += len(append(strconv.AppendUint(room[:0], n, 10), ','))
		}
	}
	return text[:end]
}

func putLeading(room []byte, n uint64) (length int) {
	binary.LittleEndian.PutUint32(room, smallCounts[n].plain)
	return int(smallCounts[n].length)
}
