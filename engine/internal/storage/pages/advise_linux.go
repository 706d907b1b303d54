package pages

import "golang.org/x/sys/unix"

const granted = true

func advise(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // a hint: refusal only costs speed
}
