package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of garch.segments, in rows of eight lanes.
const (
	rowBytes      = 64
	parameters    = 4 // omega, rise, fall, beta
	fallParameter = 2
	beta          = 3

	constantRow = 0 // the parameters, share, exact, 1
	shareRow    = constantRow + parameters
	exactRow    = shareRow + 1
	oneRow      = exactRow + 1
	stateRow    = oneRow + 1 // m, its derivatives, and theirs by beta
	sumRow      = stateRow + 1 + 2*parameters
	sums        = 1 + parameters + parameters*(parameters+1)/2 // y/m, gradient, Hessian
	productRow  = sumRow + sums
	exponentRow = productRow + 1
)

// splitEvery is how many days the product of the variances takes between splits.
const splitEvery = 16

// recursion runs GARCH's recursion and its derivatives through a segment of days in each
// lane. With measure, it also sums the loss and its derivatives. Unless it is asymmetric, it takes
// y(fall) to be 0 and leaves what belongs to that alone. Its twin is garch.point.walk.
func (s isa) recursion(name string, measure, asymmetric bool) {
	skips := func(parameter int) bool { return parameter == fallParameter && !asymmetric }
	s.function(name, "func(segments, days *float64, steps int)")
	segments := integer("segments")
	days := integer("days")
	steps := integer("steps")
	row := func(i int) op.Mem { return op.Mem{Base: segments, Disp: rowBytes * i} }

	state := make([]reg.VecVirtual, 1+2*parameters)
	for i := range state {
		state[i] = s.load(row(stateRow + i))
	}
	m := state[0]
	first := state[1 : 1+parameters]
	second := state[1+parameters:]
	rise, fall := op.Mem{Base: days}, op.Mem{Base: days, Disp: rowBytes}

	// AVX2 has too few registers for the sums, which then stay in memory.
	totals := make([]op.Op, sums+1)
	for i := range totals {
		if totals[i] = row(sumRow + i); measure && s.lanes == 8 {
			totals[i] = s.load(totals[i])
		}
	}
	update := func(i int, change func(total reg.VecVirtual)) {
		if total, held := totals[i].(reg.VecVirtual); held {
			change(total)
			return
		}
		total := s.load(totals[i])
		change(total)
		b.VMOVUPD(total, totals[i])
	}
	add := func(i int, x, y reg.VecVirtual) {
		update(i, func(total reg.VecVirtual) { b.VFMADD231PD(x, y, total) })
	}

	b.Label("day")
	if measure {
		update(sums, func(product reg.VecVirtual) { b.VMULPD(m, product, product) })
		inverse := s.apply(b.VDIVPD, s.load(row(oneRow)), m)
		y := s.load(rise)
		if asymmetric {
			y = s.apply(b.VMULPD, s.apply(b.VADDPD, y, fall), row(shareRow))
		}
		add(0, y, inverse)
		score := y
		b.VFNMADD213PD(row(oneRow), inverse, score)
		b.VMULPD(inverse, score, score) // (1 - y/m)/m
		for j, d := range first {
			if !skips(j) {
				add(1+j, score, d)
			}
		}
		b.VMULPD(row(exactRow), score, score)
		weight := s.apply(b.VSUBPD, s.apply(b.VSUBPD, inverse, score), score)
		b.VMULPD(inverse, weight, weight) // 1/m^2, or if exact (2y/m - 1)/m^2
		for j, d := range first {
			if skips(j) {
				continue
			}
			weighted := s.apply(b.VMULPD, d, weight)
			for k, other := range first[:j+1] {
				if skips(k) {
					continue
				}
				update(1+parameters+j*(j+1)/2+k, func(total reg.VecVirtual) {
					if b.VFMADD231PD(weighted, other, total); j == beta {
						b.VFMADD231PD(score, second[k], total)
					}
				})
			}
		}
	}
	memory := s.load(row(constantRow + beta))
	for j := range second {
		if !skips(j) {
			b.VFMADD213PD(first[j], memory, second[j])
		}
	}
	b.VADDPD(first[beta], second[beta], second[beta])
	for j, input := range []op.Op{row(oneRow), rise, fall, m} {
		if !skips(j) {
			b.VFMADD213PD(input, memory, first[j])
		}
	}
	news := s.load(row(constantRow))
	b.VFMADD231PD(rise, s.load(row(constantRow+1)), news)
	if asymmetric {
		b.VFMADD231PD(fall, s.load(row(constantRow+fallParameter)), news)
	}
	b.VFMADD213PD(news, memory, m)

	b.ADDQ(op.U32(2*rowBytes), days)
	b.DECQ(steps)
	if measure {
		b.TESTQ(op.U32(splitEvery-1), steps)
		b.JNZ(op.LabelRef("day"))
		update(sums, func(product reg.VecVirtual) {
			exponents := s.load(row(exponentRow))
			s.splitExponent(product, exponents, s.bits(1<<mantissaBits-1), row(oneRow))
			b.VMOVUPD(exponents, row(exponentRow))
		})
		b.TESTQ(steps, steps)
	}
	b.JNZ(op.LabelRef("day"))

	for i, v := range state {
		b.VMOVUPD(v, row(stateRow+i))
	}
	for i, total := range totals {
		if _, held := total.(reg.VecVirtual); held {
			b.VMOVUPD(total, row(sumRow+i))
		}
	}
	finish()
}
