* Compound interest in packed decimal, from a deposit that you type.
*
* Try: continue, and type 1000 5 at the console. Put a breakpoint on
* PRINT, and step to see EDMK turn a pattern into a sum of money.
*
INTEREST CSECT
         STM   R14,R12,12(R13)     save the caller's registers
         LR    R12,R15
         USING INTEREST,R12
ASK      XPRNT PROMPT,L'PROMPT
         XREAD CARD,L'CARD
         BNZ   DONE                the input has ended
         CLC   CARD,=CL80' '
         BE    DONE                so does an empty line
         XDECI R2,CARD             the deposit; R1 points after it
         BC    13,REFUSE           all but a positive number
         XDECI R3,0(,R1)           the rate
         BC    13,REFUSE
         C     R3,=F'100'
         BH    REFUSE
*
         CVD   R2,DOUBLE           binary to packed decimal
         ZAP   BALANCE,DOUBLE
         MP    BALANCE,=P'100'     dollars to cents
         CVD   R3,DOUBLE
         ZAP   RATE,DOUBLE
         ZAP   YEAR,=P'0'
GROW     AP    YEAR,=P'1'
         ZAP   WORK,BALANCE
         MP    WORK,RATE
         AP    WORK,=P'50'         round to the nearest cent
         DP    WORK,=P'100'        the quotient is the first 10 bytes
         AP    BALANCE,WORK(10)
         BAL   R14,PRINT
         CP    YEAR,=P'5'
         BL    GROW
         B     ASK
*
REFUSE   XPRNT ADVICE,L'ADVICE
         B     ASK
DONE     LM    R14,R12,12(R13)
         SR    R15,R15
         BR    R14
*
* PRINT shows the year and the balance. In a pattern, 20 takes a digit
* and 21 takes one and ends the blanking of zeros.
*
PRINT    MVC   OUTYEAR,=X'40202120'
         ED    OUTYEAR,YEAR
         MVC   OUTSUM,MONEY
         LA    R1,OUTSUM+17        the units, if EDMK marks no digit
         EDMK  OUTSUM,BALANCE      R1: the first digit printed
         BCTR  R1,0
         MVI   0(R1),C'$'
         XPRNT LINE,L'LINE
         BR    R14
*
         LTORG
DOUBLE   DC    D'0'
BALANCE  DC    PL8'0'              in cents
RATE     DC    PL2'0'              per cent
YEAR     DC    PL2'0'
WORK     DC    PL12'0'
LINE     DS    0CL30
         DC    C' Year'
OUTYEAR  DC    CL4' '
OUTSUM   DC    CL21' '
MONEY    DC    X'4020',3X'6B202020',X'6B2021204B2020'
CARD     DC    CL80' '
PROMPT   DC    C' Type a deposit and a rate, or an empty line to end.'
ADVICE   DC    C' Whole numbers, please, with a rate from 1 to 100.'
         YREGS
         END   INTEREST
