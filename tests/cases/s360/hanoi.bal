* Recursion with standard linkage, and save areas on a stack.
HANOI    CSECT
         SAVE  (14,12)
         BALR  R12,0
         USING *,R12
         ST    R13,STACK+4
         LA    R13,STACK
         LA    R2,3                discs
         LA    R3,C'A'             from
         LA    R4,C'C'             to
         L     R15,=V(MOVE)
         BALR  R14,R15
         WTO   'Done'
         L     R13,4(,R13)
         RETURN (14,12),RC=0
         LTORG
STACK    DS    (5*18)F
*
MOVE     CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING MOVE,R12
         LTR   R2,R2
         BZ    BACK
         ST    R13,72+4(,R13)
         LA    R13,72(,R13)
         BCTR  R2,0
         LR    R6,R4
         LA    R4,C'A'+C'B'+C'C'   the third peg
         SR    R4,R3
         SR    R4,R6
         BAL   R14,MOVE
         LA    R5,C'1'(R2)
         STC   R5,DISC
         STC   R3,FROM
         STC   R6,TO
         XPRNT LINE,LINELEN
         LR    R3,R4
         LR    R4,R6
         BAL   R14,MOVE
         L     R13,4(,R13)
BACK     RETURN (14,12)
LINE     DC    C'disc '
DISC     DS    C
         DC    C' from '
FROM     DS    C
         DC    C' to '
TO       DS    C
LINELEN  EQU   *-LINE
         YREGS
         END   HANOI
