* The primes below 200, found by trial division, six to a line.
*
* Try: put a breakpoint on FOUND and continue a few times. Watch
* TABLE and LINE fill, then step backward and see them empty again.
*
PRIMES   CSECT
         STM   R14,R12,12(R13)     save the caller's registers
         LR    R12,R15             R15 holds our own address
         USING PRIMES,R12
         XPRNT HEADING,L'HEADING
         LA    R2,2                R2: the candidate
         LA    R8,TABLE            R8: the end of the table
         LA    R9,LINE             R9: the next place in the line
*
TRY      BAL   R14,DIVIDE          has it a factor?
         LTR   R4,R4
         BZ    NEXT                yes: the remainder was zero
FOUND    ST    R2,0(,R8)           no: it joins the table
         LA    R8,4(,R8)
         L     R3,COUNT
         LA    R3,1(,R3)
         ST    R3,COUNT
         BAL   R14,SHOW
NEXT     LA    R2,1(,R2)
         C     R2,LIMIT
         BL    TRY
*
         XPRNT LINE,L'LINE         the last few
         L     R3,COUNT
         XDECO R3,DIGITS
         MVC   TOTAL+1(3),DIGITS+9
         XPRNT TOTAL,L'TOTAL
         LM    R14,R12,12(R13)     restore the caller's registers
         SR    R15,R15             return code 0
         BR    R14
*
* DIVIDE leaves R4 zero if a prime in the table divides R2.
*
DIVIDE   LA    R7,TABLE            R7: the prime to try
         LA    R4,1
AGAIN    CR    R7,R8
         BNLR  R14                 no primes left to try
         LR    R4,R2
         SRDA  R4,32               the dividend fills R4 and R5
         D     R4,0(,R7)           remainder in R4, quotient in R5
         LTR   R4,R4
         BZR   R14                 a factor
         C     R5,0(,R7)
         BNHR  R14                 past the square root
         LA    R7,4(,R7)
         B     AGAIN
*
* SHOW adds R2 to the line, and prints the line when it is full.
*
SHOW     XDECO R2,DIGITS
         MVC   0(5,R9),DIGITS+7
         LA    R9,5(,R9)
         C     R9,=A(LINE+L'LINE)
         BLR   R14
         XPRNT LINE,L'LINE
         MVI   LINE,C' '           one blank, copied along the line
         MVC   LINE+1(L'LINE-1),LINE
         LA    R9,LINE
         BR    R14
*
         LTORG
LIMIT    DC    F'200'
COUNT    DC    F'0'
LINE     DC    CL30' '
DIGITS   DC    CL12' '
HEADING  DC    C' The primes below 200'
TOTAL    DC    C' nnn in all'
TABLE    DS    50F
         YREGS
         END   PRIMES
