import numpy as np

from planning.kernels.jit import allocating_kernel, inlined_kernel, kernel
from planning.kernels.randomness import fill, stream


@inlined_kernel
def swap(numbers, left, right):
    numbers[left], numbers[right] = numbers[right], numbers[left]


@kernel
def reverse(numbers):
    """Returns the last number."""
    for left in range(len(numbers) // 2):
        swap(numbers, left, len(numbers) - 1 - left)
    return numbers[-1]


@allocating_kernel
def reversed_copy(numbers):
    copy = numbers.copy()
    reverse(copy)
    return copy


def test_each_kind_of_kernel_is_called_by_python_and_by_kernels():
    numbers = np.arange(5)
    assert reversed_copy(numbers).tolist() == [4, 3, 2, 1, 0]
    swap(numbers, 0, 1)
    assert reverse(numbers) == 1
    assert numbers.tolist() == [4, 3, 2, 0, 1]


def test_the_numbers_are_those_of_splitmix64():
    state, numbers = stream(), np.zeros(2, np.int64)
    state[0] = 0
    fill(state, numbers[:1])
    fill(state, numbers[1:])
    assert numbers.tolist() == [0xE220A8397B1DCDAF >> 11, 0x6E789E6AA1B965F4 >> 11]  # the first two of seed 0
