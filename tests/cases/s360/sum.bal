* Free-form source: lower case, tabs, and the save area in line.
sum	csect
	using	sum,r13
	b	72(r15)		round the save area
	dc	17f'0'
	stm	r14,r12,12(r13)
	st	r13,4(r15)
	lr	r13,r15
read	xread	card,l'card
	bnz	done
	sr	r3,r3
	la	r1,card
more	xdeci	r2,0(r1)	this remark is long enough to run straight through column 72
	bo	show
	ar	r3,r2
	b	more
show	cvd	r3,packed	not on a doubleword boundary
	mvc	out,=x'40202020212060'
	ed	out,packed+5
	xprnt	out,l'out
	b	read
done	l	r13,4(0,r13)
	lm	r14,r12,12(r13)
	xr	r15,r15
	br	r14
card	ds	cl80
	dc	c'.'
packed	ds	pl8
out	ds	cl7
	yregs
	end	sum
