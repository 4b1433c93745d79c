function mpc = triangle
% Three equal lines. That from bus 1 to bus 3 carries two thirds of the cheap unit's output.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	2	0	0	0	0	1	1	0	230	1	1.1	0.9;
	3	1	145	30	5	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	99	-99	1	100	1	200	0;
	2	0	0	99	-99	1	100	1	100	10;
];
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1	-360	360;
	2	3	0.01	0.05	0	0	0	0	2	0	1	-360	360;
	1	3	0.01	0.1	0	80	90	95	0	0	1	-360	360;
];
mpc.gencost = [
	2	0	0	2	10	0;
	2	50	20	2	30	100;
];
