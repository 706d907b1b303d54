// Package lists has what the standard package slices lacks.
package lists

// Map returns what convert gives for each item, in order. It is never nil.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
