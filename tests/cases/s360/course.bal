//STUDENT  JOB ,'A STUDENT',MSGCLASS=H
//STEP1    EXEC PGM=ASSIST
//SYSPRINT DD SYSOUT=*
//SYSIN    DD *
* Adds the numbers on each card, in a routine of its own.               00000010
main     csect                                                          00000020
	using	main,12
	save	(14,12)
	lr	12,15
         xprnt heading,l'heading                                        00000060
next     xread card,80                                                  00000070
         bnz   done                                                     00000080
         la    1,=a(card,                                              X00000090
               sum)                                                     00000100
         l     15,=v(add)                                               00000110
         balr  14,15                                                    00000120
         l     2,sum                                                    00000130
         xdeco 2,line+1            it's right-aligned                   00000140
         xprnt line,13                                                  00000150
         b     next                                                     00000160
done     return (14,12)                                                 00000170
heading  dc    c'0Sums of the numbers on each card, with a title that cX00000180
               ontinues'                                                00000190
line     dc    cl13' '                                                  00000200
card     ds    cl80                                                     00000210
         dc    c'*'                                                     00000220
sum      ds    f                                                        00000230
         ltorg                                                          00000240
add      csect                                                          00000250
         using add,15                                                   00000260
         l     3,4(,1)                                                  00000270
         l     1,0(,1)                                                  00000280
         sr    4,4                                                      00000290
         do    inf                                                      00000300
         xdeci 5,0(,1)                                                  00000310
         doexit o                                                       00000320
         ar    4,5                                                      00000330
         enddo                                                          00000340
         st    4,0(,3)                                                  00000350
         br    14                                                       00000360
         end   main                                                     00000370
/*
//FT05F001 DD *
1 2 3
 -40   +15
/*
//
