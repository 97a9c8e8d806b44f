// Makes n days of 2,000 orders, groups each day's by customer into a map of vectors, and builds a report as a string.

use std::collections::HashMap;
use std::fmt::Write;

const REGIONS: [&str; 5] = ["north", "south", "east", "west", "centre"];
const PRODUCTS: [&str; 7] = ["apples", "bread", "cheese", "dates", "eggs", "flour", "grapes"];

struct Order {
    customer: String,
    product: &'static str,
    quantity: usize,
}

struct Random(usize);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0 * 48271 % 2147483647;
        self.0 % limit
    }

    fn order(&mut self) -> Order {
        Order {
            customer: format!("{}-{}", REGIONS[self.below(5)], self.below(40)),
            product: PRODUCTS[self.below(7)],
            quantity: 1 + self.below(20),
        }
    }
}

fn describe(customer: &str, orders: &[&Order]) -> String {
    let mut line = format!("{customer}:");
    let mut total = 0;
    for order in orders {
        write!(line, " {} {}", order.quantity, order.product).unwrap();
        total += order.quantity;
    }
    write!(line, " = {total}").unwrap();
    line
}

fn report(orders: &[Order]) -> String {
    let mut groups: HashMap<&str, Vec<&Order>> = HashMap::new();
    for order in orders {
        groups.entry(&order.customer).or_default().push(order);
    }
    let mut customers: Vec<_> = groups.keys().collect();
    customers.sort();
    customers.into_iter().map(|customer| describe(customer, &groups[customer]) + "\n").collect()
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut random = Random(99);
    let (mut characters, mut text) = (0, String::new());
    for _ in 0..n {
        let orders: Vec<_> = (0..2000).map(|_| random.order()).collect();
        text = report(&orders);
        characters += text.len();
    }
    println!("{characters}\n{}", text.lines().next().unwrap());
}
