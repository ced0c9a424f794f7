* A payroll with a bug: it ends in an S0C7, a data exception.
*
* Try: continue to the fault. TOTAL is not packed decimal, yet it was
* fine for the first three people. Type "watch TOTAL" after a colon,
* and continue backward to catch the instruction that spoiled it.
*
PAYROLL  CSECT
         STM   R14,R12,12(R13)     save the caller's registers
         LR    R12,R15
         USING PAYROLL,R12
         LA    R2,STAFF            R2: this person's record
         USING PERSON,R2
*
NEXT     BAL   R14,GETNAME
         ZAP   PAY,HOURS
         MP    PAY,WAGE
         AP    TOTAL,PAY
         MVC   OUTNAME,WHO
         MVC   OUTPAY,MONEY
         ED    OUTPAY,PAY+1
         XPRNT LINE,L'LINE
         LA    R2,NAME(R3)         the next record follows the name
         CLI   SIZE,0
         BNE   NEXT
*
         MVC   OUTNAME,=CL12'Total'
         MVC   OUTPAY,MONEY
         ED    OUTPAY,TOTAL
         XPRNT LINE,L'LINE
         LM    R14,R12,12(R13)
         SR    R15,R15
         BR    R14
*
* GETNAME copies the name to WHO, and leaves its length in R3.
*
GETNAME  MVC   WHO,=CL12' '
         SR    R3,R3
         IC    R3,SIZE
         LR    R4,R3
         BCTR  R4,0                MVC wants the length less one
         EX    R4,COPY
         BR    R14
COPY     MVC   WHO(0),NAME
*
         LTORG
PAY      DC    PL5'0'              in cents
WHO      DC    CL12' '
TOTAL    DC    PL4'0'
LINE     DS    0CL23
         DC    C' '
OUTNAME  DC    CL12' '
OUTPAY   DC    CL10' '
MONEY    DC    X'4020206B2021204B2020'
STAFF    DC    PL2'40',PL2'425',AL1(9),C'Machinist'
         DC    PL2'35',PL2'310',AL1(6),C'Typist'
         DC    PL2'44',PL2'560',AL1(10),C'Programmer'
         DC    PL2'38',PL2'295',AL1(15),C'Systems analyst'
         DC    PL2'40',PL2'380',AL1(8),C'Operator'
         DC    PL2'0',PL2'0',AL1(0)
*
PERSON   DSECT
HOURS    DS    PL2
WAGE     DS    PL2                 cents an hour
SIZE     DS    X                   of the name; 0 ends the list
NAME     DS    0C
         YREGS
         END   PAYROLL
