// Bank accounts are trait objects. Makes n random transfers between a hundred of them.

use std::cell::Cell;
use std::rc::Rc;

trait Account {
    fn balance(&self) -> usize;
    fn operations(&self) -> usize;
    fn deposit(&self, amount: usize) -> bool;
    fn withdraw(&self, amount: usize) -> bool;
}

struct Plain {
    balance: Cell<usize>,
    operations: Cell<usize>,
}

impl Account for Plain {
    fn balance(&self) -> usize {
        self.balance.get()
    }

    fn operations(&self) -> usize {
        self.operations.get()
    }

    fn deposit(&self, amount: usize) -> bool {
        self.balance.set(self.balance() + amount);
        self.operations.set(self.operations() + 1);
        true
    }

    fn withdraw(&self, amount: usize) -> bool {
        let covered = amount <= self.balance();
        if covered {
            self.balance.set(self.balance() - amount);
            self.operations.set(self.operations() + 1);
        }
        covered
    }
}

struct WithFee {
    parent: Rc<dyn Account>,
    fee: usize,
    bank: Rc<dyn Account>,
}

impl Account for WithFee {
    fn balance(&self) -> usize {
        self.parent.balance()
    }

    fn operations(&self) -> usize {
        self.parent.operations()
    }

    fn deposit(&self, amount: usize) -> bool {
        self.parent.deposit(amount)
    }

    fn withdraw(&self, amount: usize) -> bool {
        self.parent.withdraw(amount + self.fee) && self.bank.deposit(self.fee)
    }
}

fn make_account(balance: usize) -> Rc<dyn Account> {
    Rc::new(Plain { balance: Cell::new(balance), operations: Cell::new(0) })
}

fn transfer(from: &dyn Account, to: &dyn Account, amount: usize) -> bool {
    from.withdraw(amount) && to.deposit(amount)
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut seed = 2024;
    let mut random = |limit: usize| {
        seed = seed * 48271 % 2147483647;
        seed % limit
    };
    let bank = make_account(0);
    let accounts: Vec<Rc<dyn Account>> = (0..100)
        .map(|i| match i % 3 {
            0 => Rc::new(WithFee { parent: make_account(1000), fee: 2, bank: bank.clone() }),
            _ => make_account(1000),
        })
        .collect();
    let mut refused = 0;
    for i in 0..n {
        if !transfer(&*accounts[random(100)], &*accounts[random(100)], random(500)) {
            refused += 1;
        }
        if i % 1000 == 0 {
            transfer(&*bank, &*accounts[random(100)], bank.balance());
        }
    }
    let balance: usize = accounts.iter().map(|account| account.balance()).sum();
    let operations: usize = accounts.iter().map(|account| account.operations()).sum();
    println!("{balance} {operations} {refused}");
}
