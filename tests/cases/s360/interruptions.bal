* A stand-alone program that notes the code of each interruption.
LOW      START 0
         USING LOW,0
         DC    F'0',A(BEGIN)
         ORG   LOW+X'60'
         DC    F'0',A(CALLED)      supervisor-call new PSW
         DC    F'0',A(CHECKED)     program new PSW
         ORG   LOW+X'200'
BEGIN    LA    9,CODES
         LPSW  PROBLEM
USER     DR    2,4                 09
         SSM   0                   02
         ST    2,CODES             04: the block has key 0
         CP    CODES,CODES         07
         SVC   X'42'
         SVC   1                   the end
CHECKED  MVC   0(1,9),X'2B'
         LA    9,1(,9)
         LPSW  X'28'
CALLED   MVC   0(1,9),X'23'
         LA    9,1(,9)
         CLI   X'23',1
         BE    STOP
         LPSW  X'20'
STOP     LPSW  WAIT
         DS    0D
PROBLEM  DC    X'00110000',A(USER)
WAIT     DC    X'00020000',F'0'
CODES    DC    XL6'00'
         END   BEGIN
