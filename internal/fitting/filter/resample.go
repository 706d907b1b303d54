package filter

// resampling is which particles go on to the next row. Survivors stay where they are, and
// copies of them take the places of the others.
type resampling struct {
	survivors []int32
	copies    []copying
	offspring []int32      // by particle
	groups    [3][]copying // buffers
}

type copying struct{ from, to int32 }

func (r *resampling) keepAll(n int) {
	r.survivors, r.copies = resized(r.survivors, n), r.copies[:0]
	for i := range r.survivors {
		r.survivors[i] = int32(i)
	}
}

// resample is systematic (Kitagawa, 1996): it reads the running sum of the weights at even steps from a uniform offset.
func (r *resampling) resample(weights []float64, offset float64) {
	n := len(weights)
	r.survivors, r.copies, r.offspring = r.survivors[:0], r.copies[:0], resized(r.offspring, n)
	sum, dealt, last := 0.0, 0, 0
	for i, weight := range weights {
		sum += weight
		upTo := min(int(sum*float64(n)+offset), n)
		if r.offspring[i], dealt = int32(upTo-dealt), upTo; weight > 0 {
			last = i
		}
	}
	r.offspring[last] += int32(n - dealt) // what rounding has left
	free := int32(0)
	for i, count := range r.offspring {
		if count > 0 {
			r.survivors = append(r.survivors, int32(i))
		}
		for ; count > 1; count, free = count-1, free+1 {
			for r.offspring[free] > 0 {
				free++
			}
			r.copies = append(r.copies, copying{int32(i), free})
		}
	}
}

// divide sorts the copies into those to or from the first few particles, and the rest. Then it lists all
// the particles but those few that need no copying any more.
func (r *resampling) divide(few int32) (early, copies, others []copying) {
	early, copies, others = r.groups[0][:0], r.groups[1][:0], r.groups[2][:0]
	for _, c := range r.copies {
		if c.from >= few && c.to >= few {
			copies = append(copies, c)
		} else if early = append(early, c); c.to >= few {
			others = append(others, copying{c.to, c.to})
		}
	}
	for _, i := range r.survivors {
		if i >= few {
			others = append(others, copying{i, i})
		}
	}
	r.groups = [...][]copying{early, copies, others}
	return early, copies, others
}
